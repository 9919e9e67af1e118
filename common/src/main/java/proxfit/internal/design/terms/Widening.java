package proxfit.internal.design.terms;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.Census;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.ColumnProfile;
import proxfit.internal.design.columns.ColumnsInUse;
import proxfit.internal.design.columns.Crossing;
import proxfit.internal.design.columns.Levels;
import proxfit.internal.design.columns.Profile;
import proxfit.internal.design.columns.ScannedColumn;
import proxfit.internal.design.columns.ScannedColumn.Role;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.set.Constraints;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Notes;
import proxfit.internal.text.Text;

/**
 * Admits what new rows bring to a model's terms: levels, and a LIBSVM file's indices. All else
 * stays as the fit decided.
 */
public final class Widening implements Preparing {
  private final Preparation model;
  private final Constraints constraints;

  /** The columns in which each level needs its place. */
  private final List<String> inOrder;

  private final ColumnsInUse columns;
  private final Notes notes = new Notes();

  /** The subjects before the parts': the label, and any weight, offset and frequency. */
  private final int uses;

  private final Optional<String> frequency;

  /** The columns of parity, which are the last subjects. */
  private final List<Cells> compared;

  /** Reads the columns of a model as its fit did. */
  public Widening(
      Schema table, Preparation model, Objective objective, Optional<String> frequency) {
    this(table, model, objective, frequency, ColumnsInUse::of);
  }

  /** For batches of these columns, which hold the model's. */
  public Widening(
      ColumnsInUse stored, Preparation model, Objective objective, Optional<String> frequency) {
    this(
        stored.schema(),
        model,
        objective,
        frequency,
        (schema, subjects) -> new ColumnsInUse(stored.positions(), schema, subjects));
  }

  private Widening(
      Schema table,
      Preparation model,
      Objective objective,
      Optional<String> frequency,
      BiFunction<Schema, List<ScannedColumn>, ColumnsInUse> placing) {
    this.model = model;
    this.frequency = frequency;
    constraints = objective.constraints();
    inOrder = Lists.concat(constraints.orderedColumns(), objective.penalty().fusedColumns());
    Stream<String> named =
        Stream.of(model.target().column(), model.weight(), model.offset(), frequency.orElse(null));
    List<String> used = named.filter(Objects::nonNull).toList();
    uses = used.size();
    model
        .sources(Stream.concat(used.stream(), model.parts().stream().map(Feature::column)))
        .forEach(new ColumnNames(table.names())::needed);
    Schema schema = table.with(model.derived());
    ColumnNames names = new ColumnNames(schema);
    List<ScannedColumn> subjects = new ArrayList<>();
    BiConsumer<String, Role> add =
        (column, role) ->
            subjects.add(
                new ScannedColumn(
                    new Cells(schema, names.needed(column), model.missingWords()), role));
    used.forEach(
        column ->
            add.accept(
                column,
                subjects.isEmpty() && model.target().hasClasses() ? Role.CLASSES : Role.AMOUNT));
    Consumer<Feature> addPart =
        part ->
            add.accept(
                part.column(),
                part instanceof Feature.Categorical
                    ? Role.CATEGORY
                    : part instanceof Feature.Hashed ? Role.CODE : Role.NUMBER);
    model.parts().forEach(addPart);
    compared =
        Lists.map(
            constraints.parityColumns(),
            name -> Cells.ofLevels(schema, names.needed(name), model.missingWords()));
    compared.forEach(cells -> subjects.add(new ScannedColumn(cells, Role.KEY)));
    columns = placing.apply(schema, subjects);
  }

  @Override
  public ColumnsInUse columns() {
    return columns;
  }

  @Override
  public Census census() {
    int weight = model.weight() == null ? Census.NONE : 1;
    Stream<List<Integer>> crossed =
        IntStream.range(0, model.features().size()).mapToObj(this::crossed);
    Stream<List<Integer>> crossings = crossed.filter(places -> !places.isEmpty());
    return new Census(columns.subjects(), model.missing(), weight, List.of(), crossings.toList());
  }

  /** The subjects of a random effect's grouping columns, if it has several. */
  private List<Integer> crossed(int feature) {
    Stream<Feature> earlier = model.features().subList(0, feature).stream();
    int first = uses + earlier.mapToInt(own -> own.parts().size()).sum();
    List<Feature> parts = model.features().get(feature).parts();
    IntStream categorical =
        IntStream.range(0, parts.size()).filter(p -> parts.get(p) instanceof Feature.Categorical);
    List<Integer> places = categorical.mapToObj(p -> first + p).toList();
    return places.size() > 1 && model.random().contains(feature) ? places : List.of();
  }

  /** With the combinations of the earlier rows and of these. */
  private Feature within(
      Feature.Interaction before, Feature.Interaction all, Crossing seen, List<Integer> places) {
    List<Levels> known =
        Lists.map(places, c -> new Levels(categories(all).get(places.indexOf(c)).ordered()));
    Crossing both = new Crossing();
    seen.combinations.forEach(
        levels ->
            both.combinations.add(
                Lists.generate(
                    levels.size(),
                    k ->
                        find(
                                known.get(k),
                                columns.subjects().get(places.get(k)).cells(),
                                levels.get(k))
                            .orElseThrow())));
    for (int term = 0; term < before.width(); term++) {
      int[] terms = before.termsOfParts(term);
      Function<Integer, Stream<String>> levelOf =
          p ->
              before.parts().get(p) instanceof Feature.Categorical own
                  ? Stream.of(own.levels().get(terms[p]))
                  : Stream.empty();
      both.combinations.add(IntStream.range(0, terms.length).boxed().flatMap(levelOf).toList());
    }
    return all.within(seen.isTooLarge() ? seen : both);
  }

  private static List<Feature.Categorical> categories(Feature feature) {
    Predicate<Feature> isCategory = Feature.Categorical.class::isInstance;
    return feature.parts().stream()
        .filter(isCategory)
        .map(Feature.Categorical.class::cast)
        .toList();
  }

  /** The model's spelling of a level of the new rows. */
  private static Optional<String> find(Levels known, Cells cells, String level) {
    return known.find(
        cells.mayHoldWords()
            ? level
            : Levels.valueOf(level).<Object>map(BigDecimal::new).orElse(level));
  }

  @Override
  public Prepared prepare(Profile profile) {
    new TableChecks(columns, model.missing(), notes).requireRows(profile);
    for (int c = model.target().hasClasses() ? 1 : 0; c < uses; c++) {
      Suspicions.requireNumbers(columns.subjects().get(c).cells(), profile.columns.get(c));
    }
    requireKnownClasses(profile.columns.get(0));
    List<Feature> features = new ArrayList<>();
    int next = uses;
    for (Feature feature : model.features()) {
      List<Feature> parts = new ArrayList<>();
      for (Feature part : feature.parts()) {
        parts.add(widened(part, columns.subjects().get(next).cells(), profile.columns.get(next++)));
      }
      List<Integer> places = crossed(features.size());
      Feature.Interaction all = Feature.Interaction.of(parts);
      features.add(
          parts.size() == 1
              ? parts.get(0)
              : places.isEmpty()
                  ? all
                  : within(
                      (Feature.Interaction) feature,
                      all,
                      requireNonNull(profile.crossings.get(places)),
                      places));
    }
    Preparation wider = model.with(List.copyOf(features));
    TableChecks.requireTerms(wider);
    RowTags tags =
        frequency.isEmpty()
            ? RowTags.NONE
            : new RowTags(
                Map.of(
                    RowTags.Kind.FREQUENCY,
                    new RowTags.Amounts(columns.subjects().get(uses - 1).cells())));
    List<Cells> keys =
        Lists.map(columns.subjects().subList(next, next + compared.size()), ScannedColumn::cells);
    RowTags keyed =
        new RowTags(
            tags.all(),
            new RowTags.Keys(
                keys, List.of(), List.of(), Lists.generate(keys.size(), Grouping::of)));
    return new Prepared(wider, wider, profile, notes, keyed, Map.of());
  }

  private void requireKnownClasses(ColumnProfile label) {
    RowEncoder known = new RowEncoder(model, columns.schema());
    Predicate<String> isUnknown = level -> Double.isNaN(known.labelOf(level));
    List<String> strangers = label.levels.keySet().stream().filter(isUnknown).sorted().toList();
    if (model.target().hasClasses() && (!strangers.isEmpty() || label.tooManyLevels)) {
      throw Faults.unusable(
          "The label has classes that the model lacks (%s); fit all rows again.",
          Text.list(strangers));
    }
  }

  private Feature widened(Feature known, Cells cells, ColumnProfile column) {
    if (known instanceof Feature.Categorical levels) {
      return levels.pool() == null ? withLevels(levels, cells, column) : levels;
    }
    if (known instanceof Feature.Sequence vector
        && vector.firstIndex() >= 0
        && cells.hasFileIndices()) {
      int width = Math.max(vector.width(), column.maxSize - vector.firstIndex());
      double[] means = Arrays.copyOf(vector.means(), vector.means().length == 0 ? 0 : width);
      return new Feature.Sequence(vector.column(), width, vector.firstIndex(), means);
    }
    if (known instanceof Feature.OfNumber) {
      Suspicions.requireNumbers(cells, column);
    }
    return known;
  }

  private Feature withLevels(Feature.Categorical known, Cells cells, ColumnProfile column) {
    boolean ordered = constraints.isOrdered();
    Comparator<String> order = ordered ? LevelOrder.natural() : Comparator.naturalOrder();
    Set<String> all = new HashSet<>(known.levels());
    Levels earlier = new Levels(known.ordered());
    Predicate<String> isFresh = level -> find(earlier, cells, level).isEmpty();
    List<String> fresh = column.levels.keySet().stream().filter(isFresh).sorted(order).toList();
    if (column.tooManyLevels || all.size() + fresh.size() > ScannedColumn.MAX_LEVELS) {
      throw Faults.unusable(
          "The column %s now has over %s, which is the limit; fit again with %s for it.",
          cells.quotedName(),
          Text.count(ScannedColumn.MAX_LEVELS, "level"),
          cells.wording().of(Wording.Option.HASH));
    }
    if (fresh.isEmpty()) {
      return known;
    }
    // Levels in an order of the user's own have no place for a new one but the end.
    boolean sorted = known.levels().equals(known.levels().stream().sorted(order).toList());
    if ((ordered && (!sorted || known.referencePlace() > 0))
        || inOrder.stream().anyMatch(new Effect(known, 0, false, -1, model.derived())::involves)) {
      throw Faults.unusable(
          "The new level %s has no place in the order of %s; fit all rows again.",
          Text.quote(fresh.get(0)), cells.quotedName());
    }
    if (ordered
        && known.reference() != null
        && (all.isEmpty() || order.compare(fresh.get(0), known.levels().get(0)) < 0)) {
      throw Faults.unusable(
          "The new level %s of %s would change where the order of monotone starts; fit all rows"
              + " again.",
          Text.quote(fresh.get(0)), cells.quotedName());
    }
    String count = Text.count(fresh.size(), "new level");
    notes.add("The column %s has %s: %s.".formatted(cells.quotedName(), count, Text.list(fresh)));
    List<String> levels = new ArrayList<>(known.levels());
    levels.addAll(fresh);
    if (sorted) {
      levels.sort(order);
    }
    Suspicions.aboutLookAlikes(
            cells, Stream.concat(Stream.ofNullable(known.reference()), levels.stream()).toList())
        .ifPresent(notes::warn);
    int reference = known.referencePlace();
    return new Feature.Categorical(
        known.column(), levels, known.reference(), known.mostCommon(), reference, null);
  }

  /** For each term of the wider model, its number in the earlier one, or −1. */
  public static int[] sources(Preparation earlier, Preparation wider) {
    IntStream.Builder sources = IntStream.builder();
    int start = 0;
    for (int f = 0; f < earlier.features().size(); f++) {
      Feature before = earlier.features().get(f);
      Feature after = wider.features().get(f);
      for (int term = 0, known = 0; term < after.width(); term++) {
        boolean same =
            known < before.width()
                && (before.parts().stream().noneMatch(Feature.Categorical.class::isInstance)
                    || before.term(known).equals(after.term(term)));
        sources.add(same ? start + known++ : -1);
      }
      start += before.width();
    }
    return sources.build().toArray();
  }
}
