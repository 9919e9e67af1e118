package proxfit.internal.design.terms;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.Census;
import proxfit.internal.design.columns.ColumnProfile;
import proxfit.internal.design.columns.ColumnsInUse;
import proxfit.internal.design.columns.Crossing;
import proxfit.internal.design.columns.Derived;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Profile;
import proxfit.internal.design.columns.ScannedColumn;
import proxfit.internal.design.columns.ScannedColumn.Role;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.formula.Calculation;
import proxfit.internal.objective.formula.Node;
import proxfit.internal.objective.formula.Term;
import proxfit.internal.objective.formula.Variable;
import proxfit.internal.objective.predictor.ConvolutionalNetwork;
import proxfit.internal.text.Notes;
import proxfit.internal.text.Text;

/** Decides, from one scan, how each column of a new fit is to be encoded. */
public final class Preparer implements Preparing {
  private final ColumnsInUse columns;
  private final ColumnRequest request;
  private final ColumnRoles roles;
  private final List<ScannedColumn> subjects;

  /** Checks the request against the schema, and reads no rows. */
  public Preparer(Schema schema, ColumnRequest request) {
    this.request = request;
    roles =
        new ColumnRoles(
            schema.withImageSide(ConvolutionalNetwork.side(request.objective().kind().spec())),
            request);
    columns = ColumnsInUse.of(roles.schema, roles.subjects);
    subjects = columns.subjects();
  }

  private Preparer(Preparer whole, List<ScannedColumn> subjects) {
    request = whole.request;
    roles = whole.roles;
    columns = new ColumnsInUse(whole.columns.positions(), whole.columns.schema(), subjects);
    this.subjects = subjects;
  }

  /**
   * For some of a table's rows: a column is a category in them if it has words in the whole table.
   */
  public Preparer forPart(List<Integer> withWords) {
    return new Preparer(
        this, Lists.generate(subjects.size(), c -> subjects.get(c).settled(withWords.contains(c))));
  }

  @Override
  public List<String> keys() {
    return roles.by;
  }

  /** The rows of each level of the first of those. */
  public ColumnProfile groups(Profile profile) {
    return profile.columns.get(requireNonNull(roles.uses.get(ColumnRoles.Use.BY)));
  }

  /** The request with the features that it found, so that another table gives the same. */
  public ColumnRequest.Columns resolved() {
    return request.columns().with(roles.features.columns, request.columns().missing());
  }

  @Override
  public ColumnsInUse columns() {
    return columns;
  }

  @Override
  public Census census() {
    List<ColumnRoles.Use> repeats =
        request.columns().weight() == null
            ? List.of(ColumnRoles.Use.WEIGHT)
            : List.of(ColumnRoles.Use.FREQUENCY, ColumnRoles.Use.TRIALS);
    Stream<List<Integer>> crossings = roles.features.model.terms().stream().map(this::crossed);
    return new Census(
        subjects,
        request.columns().missing(),
        roles.uses.getOrDefault(ColumnRoles.Use.WEIGHT, Census.NONE),
        repeats.stream().flatMap(use -> Stream.ofNullable(roles.uses.get(use))).toList(),
        crossings.filter(places -> !places.isEmpty()).distinct().toList());
  }

  @Override
  public Optional<Cells> splitGroups() {
    return cellsOf(ColumnRoles.Use.HELD_GROUP).or(() -> cellsOf(ColumnRoles.Use.FOLD_GROUP));
  }

  @Override
  public Optional<Cells> splitTime() {
    return cellsOf(ColumnRoles.Use.HELD_TIME);
  }

  private Optional<Cells> cellsOf(ColumnRoles.Use use) {
    return Optional.ofNullable(roles.uses.get(use)).map(place -> subjects.get(place).cells());
  }

  /** The places of a random effect's grouping columns, if it has several. */
  private List<Integer> crossed(Term term) {
    List<Integer> places =
        term.parts().stream()
            .map(part -> requireNonNull(roles.places.get(part)))
            .filter(place -> term.random() && roles.subjects.get(place).role() == Role.CATEGORY)
            .toList();
    return places.size() > 1 ? places : List.of();
  }

  @Override
  public Prepared prepare(Profile profile) {
    Notes notes = new Notes();
    roles.features.notes.forEach(notes::add);
    TableChecks checks = new TableChecks(columns, request.columns().missing(), notes);
    checks.requireValues(profile);
    checks.requireRows(profile);
    checks.requireSomeToFit(profile);
    IntStream.range(1, roles.uses.size())
        .filter(c -> subjects.get(c).role() == Role.AMOUNT)
        .forEach(c -> Suspicions.requireNumbers(subjects.get(c).cells(), profile.columns.get(c)));
    Map<String, ColumnProfile> profiles = new HashMap<>();
    List<Feature> features = features(profile, profiles, notes);
    List<Term> terms = roles.features.model.terms();
    List<@Nullable String> times =
        Arrays.asList(nameOf(ColumnRoles.Use.FOLD_TIME), nameOf(ColumnRoles.Use.HELD_TIME));
    Preparation preparation =
        new Preparation(
            Target.of(subjects.get(0).cells(), profile.columns.get(0), request.loss())
                .ordered(roles.classOrder, request.objective()),
            features,
            nameOf(ColumnRoles.Use.WEIGHT),
            nameOf(ColumnRoles.Use.OFFSET),
            request.columns().missing(),
            request.columns().missingWords(),
            Lists.where(columns.schema().derived(), own -> !times.contains(own.name())),
            IntStream.range(0, terms.size()).filter(t -> terms.get(t).random()).boxed().toList(),
            List.copyOf(
                IntStream.range(0, terms.size())
                    .filter(t -> terms.get(t).correlation() >= 0)
                    .boxed()
                    .collect(
                        Collectors.groupingBy(
                            t -> terms.get(t).correlation(), TreeMap::new, Collectors.toList()))
                    .values()),
            request.objective().hasEvents()
                ? new Preparation.Timing(
                    nameOf(ColumnRoles.Use.STRATA), nameOf(ColumnRoles.Use.ENTRY))
                : null);
    preparation = withTermsForGaps(preparation, profiles);
    TableChecks.requireTerms(preparation);
    Advice.about(preparation, request.objective(), notes);
    RowTags tags = tags(profile, notes);
    int instruments = roles.features.model.instruments();
    Preparation model =
        instruments == 0
            ? preparation
            : preparation.withoutLast(instruments, Lists.map(tags.keys().columns(), Cells::name));
    return new Prepared(model, preparation, profile, notes, tags, profiles);
  }

  /** Under that policy, each number with missing cells gets a term for them, after the others. */
  private Preparation withTermsForGaps(Preparation model, Map<String, ColumnProfile> profiles) {
    Function<Feature, ColumnProfile> profile =
        part -> requireNonNull(profiles.get(Prepared.key(part)));
    // A calculation mostly lacks the same cells as its column.
    Set<List<Object>> seen = new HashSet<>();
    List<String> gaps =
        model.parts().stream()
            .filter(
                part ->
                    model.missing() == Missing.LEVEL
                        && part instanceof Feature.OfNumber
                        && profile.apply(part).missingWeight > 0)
            .filter(
                part ->
                    seen.add(
                        List.of(
                            model.sources(Stream.of(part.column())).toList(),
                            profile.apply(part).missing)))
            .map(
                part ->
                    Calculation.ofGaps(
                        model.derived().stream().anyMatch(own -> own.name().equals(part.column()))
                            ? Calculation.tree(part.column())
                            : new Node.Name(0, part.column())))
            .filter(name -> model.derived().stream().noneMatch(own -> own.name().equals(name)))
            .distinct()
            .toList();
    Settings.refuseIf(
        !gaps.isEmpty() && roles.features.model.instruments() > 0,
        "Beside instruments, the formula has to say on which side %s belongs; write it there.",
        Text.list(gaps));
    return gaps.isEmpty()
        ? model
        : new Preparation(
            model.target(),
            Lists.concat(model.features(), Lists.map(gaps, name -> new Feature.Numeric(name, 0))),
            model.weight(),
            model.offset(),
            model.missing(),
            model.missingWords(),
            Lists.concat(model.derived(), Lists.map(gaps, name -> Derived.of(name, roles.schema))),
            model.random(),
            model.correlated(),
            model.timing());
  }

  private @Nullable String nameOf(ColumnRoles.Use use) {
    return cellsOf(use).map(Cells::name).orElse(null);
  }

  /** Each variable is decided once, however many terms it has a part in. */
  private List<Feature> features(
      Profile profile, Map<String, ColumnProfile> profiles, Notes notes) {
    FeatureChoice choice = new FeatureChoice(roles.features, request, notes);
    Map<List<Object>, Feature> decided = new HashMap<>();
    BiFunction<Variable, Boolean, Feature> encoding =
        (variable, random) ->
            decided.computeIfAbsent(
                List.of(variable, random),
                key -> {
                  int place = requireNonNull(roles.places.get(variable));
                  Feature part =
                      choice.of(variable, subjects.get(place), profile.columns.get(place), random);
                  profiles.put(Prepared.key(part), profile.columns.get(place));
                  return part;
                });
    List<Feature> whole = TermCoding.of(roles.features, request.objective(), encoding);
    return Lists.generate(
        whole.size(),
        f -> {
          Crossing seen = profile.crossings.get(crossed(roles.features.model.terms().get(f)));
          return seen == null ? whole.get(f) : ((Feature.Interaction) whole.get(f)).within(seen);
        });
  }

  private RowTags tags(Profile profile, Notes notes) {
    ColumnPlan plan = request.plan();
    Map<RowTags.Kind, RowTags.Tag> tags = new EnumMap<>(RowTags.Kind.class);
    roles.uses.forEach(
        (use, place) -> {
          Cells cells = subjects.get(place).cells();
          ColumnProfile column = profile.columns.get(place);
          switch (use) {
            case FOLD -> tags.put(RowTags.Kind.FOLD, RowTags.givenFolds(cells, column, notes));
            case FOLD_GROUP ->
                tags.put(
                    RowTags.Kind.FOLD,
                    RowTags.foldsOfGroups(cells, column, plan.folds(), plan.seed()));
            case FOLD_TIME ->
                tags.put(
                    RowTags.Kind.FOLD,
                    RowTags.foldsInTime(
                        cells, column, plan.folds(), plan.foldTime().orElseThrow()));
            case HELD_GROUP, HELD_TIME -> tags.put(RowTags.Kind.SIDE, new RowTags.Needed(cells));
            case FREQUENCY -> tags.put(RowTags.Kind.FREQUENCY, new RowTags.Amounts(cells));
            case TRIALS -> tags.put(RowTags.Kind.TRIALS, new RowTags.Amounts(cells));

            default -> {}
          }
        });
    List<Cells> keys = Lists.map(roles.keys, place -> subjects.get(place).cells());
    return new RowTags(tags, new RowTags.Keys(keys, roles.clusters, roles.factors, roles.compared));
  }
}
