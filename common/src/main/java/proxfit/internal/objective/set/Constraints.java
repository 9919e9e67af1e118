package proxfit.internal.objective.set;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PrimitiveIterator;
import java.util.function.BiFunction;
import java.util.function.DoublePredicate;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.InvalidSettingsException;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Spec;

/** The catalogue of sets. Parsing needs no data; the columns come in when a region is built. */
public final class Constraints {
  /** One parsed constraint. */
  interface Constraint {
    void addTo(Region.Builder region, TermNames columns);
  }

  private static final String STEPS = "steps";
  private static final String MERGE = "merge";

  /** Each takes the parsed text, and the whole with any {@link Rules findings}. */
  private static final Map<String, BiFunction<Spec, String, Constraint>> CATALOGUE =
      new LinkedHashMap<>();

  static {
    add("sparse:K", spec -> sparse(spec, spec.argument().split(":", 2)[0]));
    add("l2-ball:R", spec -> ball(spec, true));
    add("l1-ball:R", spec -> ball(spec, false));
    add(
        "nonnegative[:COLUMNS]",
        spec -> bounded(spec, spec.argument(), 0, Double.POSITIVE_INFINITY));
    add("box:LO,HI", Constraints::box);
    add("simplex[:COLUMNS]", Constraints::simplex);
    add(
        "monotone[:COLUMNS]",
        spec ->
            spec.argument().isEmpty()
                ? (region, columns) -> addOrder(region, columns, spec)
                : order(spec));
    for (Shape shape : Shape.values()) {
      add(
          shape.word() + ":COLUMN",
          spec -> (region, columns) -> shape.addTo(region, columns, spec));
    }
    add("bounds:COLUMN=LO,HI", Constraints::bounds);
    add("linear:2*a+b<=1", spec -> new LinearConstraint(spec)::addTo);
    add("group-sparse:K:a,b;c,d", spec -> sparse(spec, spec.argument().split(":", 2)[0]));
    add("rank:R", Constraints::rank);
    add(STEPS + ":COLUMN=K", Constraints::bands);
    add(MERGE + ":COLUMN=K", Constraints::bands);
    CATALOGUE.put(Rules.PARITY + ":COLUMN=D", Rules::parity);
    CATALOGUE.put(Rules.NEAR + ":DIR=D", Rules::near);
  }

  private static void add(String form, Function<Spec, Constraint> parse) {
    CATALOGUE.put(form, (spec, whole) -> parse.apply(spec));
  }

  private final List<String> texts;

  private final List<Spec> specs;
  private final List<Constraint> constraints;

  public Constraints(List<String> texts) {
    specs = Lists.map(texts, text -> Spec.parse(Rules.written(text)));
    this.texts = Lists.map(texts, String::strip);
    constraints =
        Lists.generate(
            specs.size(),
            i -> specs.get(i).lookUp("constraint", CATALOGUE).apply(specs.get(i), texts.get(i)));
    if (hasBands() && (isOrdered() || countsTerms())) {
      throw new InvalidSettingsException(
          isOrdered()
              ? "monotone orders all terms, so it does not combine with the bands of one column;"
                  + " give a shape for each."
              : "The terms of a band are zero together or not at all, so beside steps and merge"
                  + " give sparse:K:columns.");
    }
    if (choosesBands() && specs.stream().anyMatch(Constraints::isAutomatic)) {
      throw new InvalidSettingsException(
          "A path chooses the bands or the size, not both; give one of them a number.");
    }
    if (boundsRank() && !specs.stream().allMatch(spec -> spec.name().equals("rank"))) {
      throw new InvalidSettingsException(
          "rank:R combines with a ridge penalty, but with no other constraint.");
    }
    if (isOrdered() && !shapedColumns().isEmpty()) {
      throw new InvalidSettingsException(
          "monotone orders all terms, so it does not combine with the shape of one column; give a"
              + " shape for each.");
    }
  }

  /** How each set is written, such as "box:LO,HI". */
  public static List<String> forms() {
    return List.copyOf(CATALOGUE.keySet());
  }

  private static boolean isAutomatic(Spec spec) {
    return spec.name().endsWith("sparse") && spec.argument().matches("(?is)auto\\s*(:.*)?");
  }

  /** Whether a constraint has "auto" for its K. */
  public boolean choosesSize() {
    return specs.stream().anyMatch(Constraints::isAutomatic) || choosesBands();
  }

  private static boolean isBands(Spec spec) {
    return spec.name().equals(STEPS) || spec.name().equals(MERGE);
  }

  private static boolean choosesBands(Spec spec) {
    return isBands(spec) && Rules.amount(spec).equalsIgnoreCase("auto");
  }

  public boolean choosesBands() {
    return specs.stream().anyMatch(Constraints::choosesBands);
  }

  public boolean hasBands() {
    return specs.stream().anyMatch(Constraints::isBands);
  }

  /** Whether there is one of those whose costs a fit reports. */
  public boolean hasRules() {
    return hasBands() || !of(Rules.NEAR).isEmpty() || !of(Rules.PARITY).isEmpty();
  }

  /** The whole texts of those with this name. */
  public List<String> of(String name) {
    return Lists.where(texts, text -> Rules.is(name, text));
  }

  public List<String> parityColumns() {
    return of(Rules.PARITY).stream()
        .map(text -> Spec.unquote(Rules.subject(text)))
        .distinct()
        .toList();
  }

  /**
   * With these numbers in place of "auto", one for each of the effects that those name, in their
   * order.
   */
  public Constraints withBands(TermNames columns, int[] counts) {
    PrimitiveIterator.OfInt next = Arrays.stream(counts).iterator();
    List<String> all = new ArrayList<>();
    for (int i = 0; i < specs.size(); i++) {
      Spec spec = specs.get(i);
      all.addAll(
          !choosesBands(spec)
              ? List.of(texts.get(i))
              : Lists.map(
                  columns.withLevels(Rules.subject(spec.text()), spec),
                  group -> spec.name() + ":" + Spec.quoted(group.name()) + "=" + next.nextInt()));
    }
    return new Constraints(all);
  }

  /** Without the one at this place. */
  public Constraints without(int place) {
    return new Constraints(
        IntStream.range(0, texts.size()).filter(i -> i != place).mapToObj(texts::get).toList());
  }

  /** The constraints with this K in place of "auto". */
  public Constraints withSize(int size) {

    return new Constraints(
        Lists.generate(
            specs.size(),
            i ->
                isAutomatic(specs.get(i))
                    ? specs.get(i).name()
                        + ":"
                        + size
                        + specs.get(i).argument().substring("auto".length())
                    : texts.get(i)));
  }

  public Constraints withinUnitBall() {
    return new Constraints(Stream.concat(Arrays.stream(texts()), Stream.of("l2-ball:1")).toList());
  }

  public String[] texts() {
    return texts.toArray(String[]::new);
  }

  public boolean isEmpty() {
    return specs.isEmpty();
  }

  public boolean isSimplex() {
    return !isEmpty()
        && specs.stream().allMatch(spec -> spec.name().equals("simplex") && isOnAll(spec));
  }

  public boolean isConvex() {
    return !boundsRank() && !hasBands() && !isSparse();
  }

  public boolean isSparse() {
    return specs.stream().anyMatch(spec -> spec.name().endsWith("sparse"));
  }

  /** Whether a set that may name columns names none. */
  private static boolean isOnAll(Spec spec) {
    return spec.name().matches("box|l.-ball")
        ? !spec.argument().contains(":")
        : spec.argument().isEmpty();
  }

  public boolean isOrdered() {
    return specs.stream().anyMatch(spec -> spec.name().equals("monotone") && isOnAll(spec));
  }

  /** The sets that name no column and leave random effects free. */
  public List<String> sparingRandomEffects() {
    return named(List.of("nonnegative", "box", "simplex"));
  }

  /** Those that name none and take random effects in. */
  public List<String> overAllTerms() {
    return named(List.of("l2-ball", "l1-ball", "monotone"));
  }

  private List<String> named(List<String> names) {
    return specs.stream()
        .filter(Constraints::isOnAll)
        .map(Spec::name)
        .filter(names::contains)
        .toList();
  }

  /** The columns whose effect has a shape. */
  public List<String> shapedColumns() {
    Predicate<Spec> isShape =
        spec -> Arrays.stream(Shape.values()).anyMatch(shape -> shape.word().equals(spec.name()));
    Function<Spec, Stream<String>> columnsOf = spec -> Shape.columnsOf(spec).stream();
    return specs.stream().filter(isShape).flatMap(columnsOf).distinct().toList();
  }

  /** Those, and the columns with steps: the order of their levels matters. */
  public List<String> orderedColumns() {
    return Lists.concat(shapedColumns(), steppedColumns());
  }

  public List<String> steppedColumns() {
    return columnsOf(STEPS);
  }

  public List<String> mergedColumns() {
    return columnsOf(MERGE);
  }

  private List<String> columnsOf(String kind) {
    return of(kind).stream()
        .flatMap(text -> Spec.split(Rules.subject(text), ',').stream())
        .map(name -> Spec.unquote(name.strip()))
        .toList();
  }

  /** Whether sparse:K counts single terms. */
  public boolean countsTerms() {
    return specs.stream()
        .anyMatch(spec -> spec.name().equals("sparse") && !Sparsity.isOfColumns(spec));
  }

  public boolean boundsRank() {
    return specs.stream().anyMatch(spec -> spec.name().equals("rank"));
  }

  /** The intersection. If that is empty, throws and names constraints that already conflict. */
  public Region region(TermNames columns) {
    return region(columns, 0, 0);
  }

  /** One for each of so many outputs. */
  public List<Region> regions(TermNames columns, int outputs) {
    return of(Rules.NEAR).isEmpty()
        ? Collections.nCopies(outputs, region(columns))
        : Lists.generate(outputs, k -> region(columns, k, outputs));
  }

  private Region region(TermNames columns, int output, int outputs) {
    Function<List<Integer>, Region> intersect =
        chosen -> {
          Region.Builder builder = new Region.Builder(columns.size());
          builder.output = output;
          builder.outputs = outputs;
          chosen.forEach(i -> constraints.get(i).addTo(builder, columns));
          return builder.build();
        };
    List<Integer> kept = new ArrayList<>(IntStream.range(0, specs.size()).boxed().toList());
    Region region = intersect.apply(kept);
    if (specs.isEmpty() || !region.isEmpty()) {
      return region;
    }
    for (int i = kept.size() - 1; i >= 0; i--) {
      Integer dropped = kept.remove(i);
      if (!intersect.apply(kept).isEmpty()) {
        kept.add(i, dropped);
      }
    }
    Stream<String> quoted = kept.stream().map(i -> "'" + specs.get(i).text() + "'");
    String named = quoted.collect(Collectors.joining(" and "));
    throw Faults.invalid(
        "No coefficients for these %s columns satisfy %s%s",
        columns.size(), named, kept.size() > 1 ? " together." : ".");
  }

  /**
   * The terms that a list names; without one, all but the random effects, which lie about zero by
   * their definition.
   */
  private static int[] held(Spec spec, String list, TermNames columns) {
    return list.isBlank()
        ? Vec.indicesWhere(columns.size(), j -> !columns.isRandom(j) && !columns.isCut(j))
        : columns.matching(Spec.split(list, ','), spec.text());
  }

  private static double[] ones(int[] terms, TermNames columns) {
    return Vec.scatter(Vec.filled(terms.length, 1), terms, new double[columns.size()]);
  }

  private static Constraint ball(Spec spec, boolean round) {
    String[] parts = spec.argument().split(":", 2);
    double radius =
        spec.number(
            parts[0], "a finite number above 0", value -> value > 0 && Double.isFinite(value));
    return (region, columns) ->
        region.couple(
            new Coupling(
                round ? 2 : 0,
                round ? 0 : 1,
                null,
                round ? radius * radius : radius,
                false,
                parts.length > 1
                    ? ones(held(spec, parts[1], columns), columns)
                    : columns.hasCuts() ? ones(columns.effects(), columns) : null));
  }

  /** Through the named terms, in the order of the list. */
  private static Constraint order(Spec spec) {
    return (region, columns) -> keepOrder(held(spec, spec.argument(), columns), region, spec);
  }

  private static void keepOrder(int[] terms, Region.Builder region, Spec spec) {
    Shape.keep(new OrderedEffect(terms, new double[terms.length]).rises(), region, spec);
  }

  private static Constraint bands(Spec spec) {
    int limit = Sparsity.limit(spec, Rules.amount(spec));
    boolean ordered = spec.name().equals(STEPS);
    return (region, columns) -> {
      for (TermGroup group : columns.withLevels(Rules.subject(spec.text()), spec)) {
        if (!region.limit(new Banding(group.levels(ordered), limit, ordered))) {
          throw spec.invalid("a column with no other steps or merge");
        }
      }
    };
  }

  /** A reference level's effect is zero, and has its place in the order too. */
  private static void addOrder(Region.Builder region, TermNames columns, Spec spec) {
    if (columns.hasCuts()) {
      keepOrder(columns.effects(), region, spec);
    } else {
      region.order();
    }
    for (TermGroup group : columns.groups()) {
      int place = group.referencePlace().orElse(-1);
      if (place > 0) {
        region.bound(group.start() + place - 1, Double.NEGATIVE_INFINITY, 0);
      }
      if (place >= 0 && place < group.width()) {
        region.bound(group.start() + place, 0, Double.POSITIVE_INFINITY);
      }
    }
  }

  private static Constraint simplex(Spec spec) {
    return (region, columns) -> {
      bounded(spec, spec.argument(), 0, Double.POSITIVE_INFINITY).addTo(region, columns);
      region.couple(
          new Coupling(0, 0, ones(held(spec, spec.argument(), columns), columns), 1, true));
    };
  }

  private static Constraint bounded(Spec spec, String list, double atLeast, double atMost) {
    return (region, columns) ->
        Arrays.stream(held(spec, list, columns)).forEach(j -> region.bound(j, atLeast, atMost));
  }

  private static Constraint sparse(Spec spec, String count) {
    int unused = Sparsity.limit(spec, count);
    return (region, columns) -> region.limit(Sparsity.parse(spec, columns));
  }

  private static Constraint rank(Spec spec) {
    int limit = spec.count(spec.argument());
    return (region, columns) -> region.limitRank(limit);
  }

  private static Constraint box(Spec spec) {
    String[] parts = spec.argument().split(":", 2);
    double[] ends = interval(spec, parts[0]);
    return bounded(spec, parts.length > 1 ? parts[1] : "", ends[0], ends[1]);
  }

  private static Constraint bounds(Spec spec) {
    int cut = spec.argument().lastIndexOf('=');
    if (cut < 1) {
      throw spec.invalid("the form bounds:COLUMN=LO,HI");
    }
    double[] ends = interval(spec, spec.argument().substring(cut + 1));
    return bounded(spec, spec.argument().substring(0, cut), ends[0], ends[1]);
  }

  private static double[] interval(Spec spec, String text) {
    String requirement = "two numbers LO,HI with LO at most HI (-inf and inf leave a side open)";
    List<String> ends = Spec.split(text, ',');
    if (ends.size() != 2) {
      throw spec.invalid(requirement);
    }
    double lower = spec.number(ends.get(0), requirement, value -> value < Double.POSITIVE_INFINITY);
    DoublePredicate isAbove = value -> value >= lower && value > Double.NEGATIVE_INFINITY;
    return new double[] {lower, spec.number(ends.get(1), requirement, isAbove)};
  }
}
