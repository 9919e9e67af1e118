package proxfit.internal.objective.set;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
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
  private interface Constraint {
    void addTo(Region.Builder region, TermNames columns);
  }

  private static final Map<String, Function<Spec, Constraint>> CATALOGUE = new LinkedHashMap<>();

  static {
    CATALOGUE.put(
        "sparse:K",
        spec -> sparse(spec, spec.argument().replaceFirst(":\\s*" + Sparsity.COLUMNS + "$", "")));
    CATALOGUE.put(
        "l2-ball:R",
        spec -> coupled(new Coupling(2, 0, null, Math.pow(spec.positive(), 2), false)));
    CATALOGUE.put("l1-ball:R", spec -> coupled(new Coupling(0, 1, null, spec.positive(), false)));
    CATALOGUE.put(
        "nonnegative",
        spec -> (region, columns) -> boundFixed(region, columns, 0, Double.POSITIVE_INFINITY));
    CATALOGUE.put("box:LO,HI", Constraints::box);
    CATALOGUE.put("simplex", spec -> Constraints::addSimplex);
    CATALOGUE.put("monotone", spec -> Constraints::addOrder);
    for (Shape shape : Shape.values()) {
      CATALOGUE.put(
          shape.word() + ":COLUMN",
          spec -> (region, columns) -> shape.addTo(region, columns, spec));
    }
    CATALOGUE.put("bounds:COLUMN=LO,HI", Constraints::bounds);
    CATALOGUE.put("linear:2*a+b<=1", spec -> new LinearConstraint(spec)::addTo);
    CATALOGUE.put("group-sparse:K:a,b;c,d", spec -> sparse(spec, spec.argument().split(":", 2)[0]));
    CATALOGUE.put("rank:R", Constraints::rank);
  }

  private final List<Spec> specs;
  private final List<Constraint> constraints;

  public Constraints(List<String> texts) {
    specs = Lists.map(texts, Spec::parse);
    constraints = Lists.map(specs, spec -> spec.lookUp("constraint", CATALOGUE).apply(spec));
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

  /** Whether a sparsity constraint has "auto" for its K. */
  public boolean choosesSize() {
    return specs.stream().anyMatch(Constraints::isAutomatic);
  }

  /** The constraints with this K in place of "auto". */
  public Constraints withSize(int size) {

    return new Constraints(
        Lists.map(
            specs,
            spec ->
                isAutomatic(spec)
                    ? spec.name() + ":" + size + spec.argument().substring("auto".length())
                    : spec.text()));
  }

  public Constraints withinUnitBall() {
    return new Constraints(Stream.concat(Arrays.stream(texts()), Stream.of("l2-ball:1")).toList());
  }

  public String[] texts() {
    return specs.stream().map(Spec::text).toArray(String[]::new);
  }

  public boolean isEmpty() {
    return specs.isEmpty();
  }

  public boolean isSimplex() {
    return !isEmpty() && specs.stream().allMatch(spec -> spec.name().equals("simplex"));
  }

  public boolean isConvex() {
    return !boundsRank() && specs.stream().noneMatch(spec -> spec.name().endsWith("sparse"));
  }

  public boolean isOrdered() {
    return specs.stream().anyMatch(spec -> spec.name().equals("monotone"));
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
    return specs.stream().map(Spec::name).filter(names::contains).toList();
  }

  /** The columns whose effect has a shape. */
  public List<String> shapedColumns() {
    Predicate<Spec> isShape =
        spec -> Arrays.stream(Shape.values()).anyMatch(shape -> shape.word().equals(spec.name()));
    Function<Spec, Stream<String>> columnsOf = spec -> Shape.columnsOf(spec).stream();
    return specs.stream().filter(isShape).flatMap(columnsOf).distinct().toList();
  }

  /** Whether sparse:K counts single terms. */
  public boolean countsTerms() {
    return specs.stream()
        .anyMatch(spec -> spec.name().equals("sparse") && !spec.argument().contains(":"));
  }

  public boolean boundsRank() {
    return specs.stream().anyMatch(spec -> spec.name().equals("rank"));
  }

  /** The intersection. If that is empty, throws and names constraints that already conflict. */
  public Region region(TermNames columns) {
    List<Integer> kept = new ArrayList<>(IntStream.range(0, specs.size()).boxed().toList());
    Region region = intersect(kept, columns);
    if (specs.isEmpty() || !region.isEmpty()) {
      return region;
    }
    for (int i = kept.size() - 1; i >= 0; i--) {
      Integer dropped = kept.remove(i);
      if (!intersect(kept, columns).isEmpty()) {
        kept.add(i, dropped);
      }
    }
    Stream<String> quoted = kept.stream().map(i -> "'" + specs.get(i).text() + "'");
    String named = quoted.collect(Collectors.joining(" and "));
    throw Faults.invalid(
        "No coefficients for these %s columns satisfy %s%s",
        columns.size(), named, kept.size() > 1 ? " together." : ".");
  }

  private Region intersect(List<Integer> chosen, TermNames columns) {
    Region.Builder builder = new Region.Builder(columns.size());
    chosen.forEach(i -> constraints.get(i).addTo(builder, columns));
    return builder.build();
  }

  private static Constraint coupled(Coupling coupling) {
    return (region, columns) -> region.couple(coupling);
  }

  /** A reference level's effect is zero, and has its place in the order too. */
  private static void addOrder(Region.Builder region, TermNames columns) {
    region.order();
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

  private static void addSimplex(Region.Builder region, TermNames columns) {
    boundFixed(region, columns, 0, Double.POSITIVE_INFINITY);
    region.couple(
        new Coupling(
            0, 0, Vec.generate(columns.size(), j -> columns.isRandom(j) ? 0 : 1), 1, true));
  }

  /**
   * Random effects lie about zero by their definition, so only a bound that names them holds them.
   */
  private static void boundFixed(
      Region.Builder region, TermNames columns, double atLeast, double atMost) {
    IntStream.range(0, columns.size())
        .filter(j -> !columns.isRandom(j))
        .forEach(j -> region.bound(j, atLeast, atMost));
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
    double[] ends = interval(spec, spec.argument());
    return (region, columns) -> boundFixed(region, columns, ends[0], ends[1]);
  }

  private static Constraint bounds(Spec spec) {
    int cut = spec.argument().lastIndexOf('=');
    if (cut < 1) {
      throw spec.invalid("the form bounds:COLUMN=LO,HI");
    }
    double[] ends = interval(spec, spec.argument().substring(cut + 1));
    List<String> names = Spec.split(spec.argument().substring(0, cut), ',');
    return (region, columns) ->
        Arrays.stream(columns.matching(names, spec.text()))
            .forEach(j -> region.bound(j, ends[0], ends[1]));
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
