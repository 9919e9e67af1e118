package proxfit.internal.design.terms;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.InvalidSettingsException;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.Derived;
import proxfit.internal.design.columns.ScannedColumn;
import proxfit.internal.design.columns.ScannedColumn.Role;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.formula.Calculation;
import proxfit.internal.objective.formula.DatePart;
import proxfit.internal.objective.formula.Node;
import proxfit.internal.objective.formula.Variable;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.objective.set.Rules;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * What each column is for, as far as the request and the schema tell. Making one checks the
 * request, and reads no rows.
 */
final class ColumnRoles {
  /**
   * The uses of a column other than as a feature. A column may have only one of those before the
   * groups of folds.
   */
  enum Use {
    LABEL(Wording.Option.LABEL),
    WEIGHT(Wording.Option.WEIGHT),
    OFFSET(Wording.Option.OFFSET),
    FOLD(Wording.Option.FOLD),
    TRIALS(Wording.Option.TRIALS),
    FREQUENCY(Wording.Option.FREQUENCY),
    EVENT(Wording.Option.EVENT),
    ENTRY(Wording.Option.ENTRY),
    STRATA(Wording.Option.STRATA),
    BY(Wording.Option.BY),

    FOLD_GROUP(Wording.Option.FOLD_GROUP),
    FOLD_TIME(Wording.Option.FOLD_TIME),
    HELD_GROUP(Wording.Option.HELD_GROUP),
    HELD_TIME(Wording.Option.HELD_TIME);

    private final Wording.Option option;

    Use(Wording.Option option) {
      this.option = option;
    }
  }

  /** With the derived columns. */
  final Schema schema;

  /** Those with a use, and then the features. */
  final List<ScannedColumn> subjects = new ArrayList<>();

  /** Places among the subjects. */
  final Map<Use, Integer> uses = new EnumMap<>(Use.class);

  final Map<Variable, Integer> places = new HashMap<>();
  final FeatureRoles features;

  /** The places among the subjects of the columns that these two number. */
  final List<Integer> keys = new ArrayList<>();

  final List<Grouping> clusters;
  final List<Grouping> factors;
  final List<Grouping> compared;

  /** The columns whose levels each get a model. */
  final List<String> by;

  /** That of an ordered label, if it was given. */
  final List<String> classOrder;

  private final ColumnRequest request;
  private final Schema table;
  private final ColumnNames names;
  private final Map<Use, Variable> given = new EnumMap<>(Use.class);

  ColumnRoles(Schema table, ColumnRequest request) {
    this.request = request;
    this.table = table;
    names = new ColumnNames(table.names());
    ColumnPlan plan = request.plan();
    name(Use.LABEL, label());
    name(Use.WEIGHT, Optional.ofNullable(request.columns().weight()));
    name(Use.OFFSET, Optional.ofNullable(request.columns().offset()));
    name(Use.FOLD, Optional.ofNullable(request.columns().fold()));
    name(Use.TRIALS, plan.trials());
    name(Use.FREQUENCY, plan.frequency());
    plan.event()
        .filter(this::isCondition)
        .ifPresentOrElse(
            text -> given.put(Use.EVENT, Variable.ofValue(Calculation.tree(text))),
            () -> name(Use.EVENT, plan.event()));
    name(Use.ENTRY, plan.entry());
    name(Use.STRATA, plan.strata());
    IntStream keyPlaces =
        names.givenAll(plan.by().stream().toList(), table.wording().of(Use.BY.option)).distinct();
    by = keyPlaces.mapToObj(table.names()::get).toList();
    Set<String> taken = new HashSet<>(by);
    // The first stays in its place, and each other one only has to pass the check.
    IntStream.range(0, by.size())
        .forEach(c -> name(Use.BY, Optional.of(by.get(by.size() - 1 - c))));
    List<Variable> clusterColumns = clusterColumns();
    clusterColumns.forEach(own -> taken.add(own.column()));
    name(Use.FOLD_GROUP, plan.foldGroup());
    name(Use.FOLD_TIME, plan.foldTime());
    name(Use.HELD_GROUP, Optional.ofNullable(request.columns().heldGroup()));
    name(Use.HELD_TIME, Optional.ofNullable(request.columns().heldTime()));
    given
        .values()
        .forEach(
            own ->
                taken.addAll(
                    own.derived()
                        ? Derived.of(own.column(), table).columns()
                        : List.of(own.column())));
    Optional<String> label = label().or(() -> plan.response().map(Variable::column));
    Optional<String> ofLabel =
        Lists.first(
            List.copyOf(plan.levels().keySet()),
            name ->
                request.objective().isOrdinal()
                    && label
                        .filter(
                            own ->
                                own.equals(name)
                                    || (names.find(own).isPresent()
                                        && names.find(own).equals(names.find(name))))
                        .isPresent());
    classOrder = ofLabel.map(plan.levels()::get).orElse(List.of());
    features = new FeatureRoles(table, request, taken, ofLabel);
    features.model.response().ifPresent(response -> given.put(Use.LABEL, response));
    features.requireWithout(requireNonNull(given.get(Use.LABEL)));
    Map<Use, Variable> read = combined();
    List<Variable> variables =
        features.model.terms().stream().flatMap(term -> term.parts().stream()).distinct().toList();
    List<Variable> absorbed = features.model.absorbed().stream().flatMap(List::stream).toList();
    schema = table.with(derive(Lists.concat(read.values(), Lists.concat(variables, absorbed))));
    ColumnNames all = new ColumnNames(schema);
    Function<Variable, Cells> cells =
        variable ->
            new Cells(schema, all.needed(variable.column()), request.columns().missingWords());
    read.forEach(
        (use, variable) ->
            addUse(
                use,
                use == Use.STRATA
                    ? Cells.ofLevels(
                        schema, all.needed(variable.column()), request.columns().missingWords())
                    : cells.apply(variable)));
    Map<List<Object>, Integer> shared = new HashMap<>();
    for (Variable variable : variables) {
      Role role = features.roleOf(variable);
      Function<List<Object>, Integer> add =
          key -> {
            subjects.add(new ScannedColumn(cells.apply(variable), role));
            return subjects.size() - 1;
          };
      places.put(variable, shared.computeIfAbsent(List.of(variable.column(), role), add));
    }
    Consumer<String> addKey =
        name -> subjects.add(new ScannedColumn(cells.apply(Variable.ofColumn(name)), Role.BY));
    by.stream().skip(1).forEach(addKey);
    clusters = Lists.map(clusterColumns, own -> grouping(List.of(own)));
    factors = Lists.map(features.model.absorbed(), this::grouping);
    compared =
        Lists.map(
            request.objective().constraints().parityColumns(),
            name ->
                grouping(
                    List.of(
                        Variable.ofColumn(table.names().get(names.given(name, Rules.PARITY))))));
  }

  /** Such as status==2. */
  private boolean isCondition(String text) {
    return names.find(text).isEmpty() && text.matches(".*[=<>].*");
  }

  /** The event goes into the label, where a formula may have put it already. */
  private Variable timeToEvent(Variable label, @Nullable Variable event) {
    boolean hasEvent = label.derived() && label.column().startsWith(Calculation.SURVIVAL + "(");
    String option = table.wording().of(Wording.Option.EVENT);
    Settings.refuseIf(
        hasEvent && !request.objective().hasEvents(),
        "A time to an event needs %s.",
        table.wording().of(Wording.Option.LOSS, Losses.COX));
    Settings.refuseIf(
        hasEvent && event != null, "The formula names the event; leave %s out.", option);
    Settings.refuseIf(
        request.objective().hasEvents() && !hasEvent && event == null,
        "The loss cox needs %s: the column that is 1 if the label is the time of an event, and 0 if"
            + " it is that of the last sight.",
        option);
    return event == null
        ? label
        : Variable.ofValue(
            new Node.Call(0, Calculation.SURVIVAL, List.of(label.node(), event.node())));
  }

  private List<Variable> clusterColumns() {
    String option = table.wording().of(Wording.Option.CLUSTER);
    int[] places =
        names.givenAll(request.plan().cluster().stream().toList(), option).distinct().toArray();
    if (places.length > 2) {
      throw Faults.invalid("%s takes one column or two, not %s.", option, places.length);
    }
    return Lists.generate(places.length, c -> Variable.ofColumn(table.names().get(places[c])));
  }

  /** A column is one key, however many groupings it has a part in. */
  private Grouping grouping(List<Variable> columns) {
    List<Integer> own = new ArrayList<>();
    for (Variable column : columns) {
      int position = new ColumnNames(schema).needed(column.column());
      if (keys.stream().noneMatch(place -> subjects.get(place).cells().position() == position)) {
        Cells cells = Cells.ofLevels(schema, position, request.columns().missingWords());
        if (cells.holdsVectors()) {
          throw Faults.invalid(
              "Clusters, parity and absorbed effects need one level in each row, and %s holds"
                  + " vectors.",
              cells.quotedName());
        }
        keys.add(subjects.size());
        subjects.add(new ScannedColumn(cells, Role.KEY));
      }
      own.add(Lists.map(keys, place -> subjects.get(place).cells().position()).indexOf(position));
    }
    return new Grouping(List.copyOf(own));
  }

  private Optional<String> label() {
    boolean unlabelled = request.objective().has(ProblemKind.Trait.UNLABELLED);
    boolean inFormula = request.plan().response().isPresent();
    if (unlabelled && (request.columns().label() != null || inFormula)) {
      throw Faults.invalid(
          "The problem %s has no label; leave --label out.",
          request.objective().kind().spec().text());
    }
    if (!unlabelled && inFormula == (request.columns().label() != null)) {
      throw new InvalidSettingsException(
          inFormula
              ? "The formula names the label; leave --label out."
              : "--label is missing; it names one of the columns %s."
                  .formatted(Text.list(table.names())));
    }
    return unlabelled
        ? Optional.of(ColumnRequest.NO_LABEL)
        : Optional.ofNullable(request.columns().label());
  }

  private void name(Use use, Optional<String> name) {
    name.map(
            own ->
                Variable.ofColumn(
                    table.fields().get(names.given(own, table.wording().of(use.option))).name()))
        .ifPresent(
            column -> {
              if (use.compareTo(Use.FOLD_GROUP) < 0 && given.containsValue(column)) {
                throw notItsOwn(use, column.name());
              }
              given.put(use, column);
            });
  }

  private InvalidSettingsException notItsOwn(Use use, String column) {
    return Faults.invalid(
        "%s needs a column of its own with one value in each row, which %s is not.",
        table.wording().of(use.option), Text.quote(column));
  }

  /**
   * The trials turn the label into a share, and multiply the weight as the frequency does. They are
   * read by themselves only beside a weight, which would hide them.
   */
  private Map<Use, Variable> combined() {
    Map<Use, Variable> read = new EnumMap<>(given);
    Variable trials =
        given.containsKey(Use.WEIGHT) ? read.get(Use.TRIALS) : read.remove(Use.TRIALS);
    if (trials != null) {
      read.computeIfPresent(
          Use.LABEL,
          (use, label) ->
              Variable.ofValue(
                  new Node.Call(0, Calculation.SHARE, List.of(label.node(), trials.node()))));
    }
    read.put(Use.LABEL, timeToEvent(requireNonNull(read.get(Use.LABEL)), read.remove(Use.EVENT)));
    Stream<Use> factors = Stream.of(Use.WEIGHT, Use.TRIALS, Use.FREQUENCY);
    joined(factors.flatMap(use -> Stream.ofNullable(given.get(use))), "*")
        .ifPresent(all -> read.put(Use.WEIGHT, all));
    Stream<Variable> offsets =
        Stream.concat(Stream.ofNullable(given.get(Use.OFFSET)), features.model.offsets().stream());
    joined(offsets, "+").ifPresent(all -> read.put(Use.OFFSET, all));
    for (Use ordering : List.of(Use.FOLD_TIME, Use.HELD_TIME)) {
      read.computeIfPresent(ordering, (use, time) -> Variable.ofValue(DatePart.when(time.node())));
    }
    return read;
  }

  private static Optional<Variable> joined(Stream<Variable> operands, String operator) {
    return Optional.of(operands.map(Variable::node).toList())
        .filter(all -> !all.isEmpty())
        .map(all -> Variable.ofValue(Node.Chain.of(all, operator)));
  }

  private List<Derived> derive(List<Variable> used) {
    Stream<Variable> calculated = used.stream().filter(Variable::derived);
    List<Derived> derived =
        calculated.map(own -> Derived.of(own.column(), table)).distinct().toList();
    Stream<String> plain = used.stream().filter(own -> !own.derived()).map(Variable::column);
    Stream<String> inputs = derived.stream().flatMap(own -> own.columns().stream());
    Set<String> read = Stream.concat(plain, inputs).collect(Collectors.toSet());
    for (Derived own : derived) {
      if (read.contains(own.name())) {
        throw Faults.unusable(
            "%s is both a column and a calculation of the formula; rename the column.",
            Text.quote(own.name()));
      }
    }
    return derived;
  }

  private void addUse(Use use, Cells cells) {
    if (cells.holdsVectors()) {
      throw notItsOwn(use, cells.name());
    }
    Role role =
        switch (use) {
          case LABEL ->
              cells.mayHoldWords() || request.loss().filter(Loss::isClassification).isPresent()
                  ? Role.CLASSES
                  : request.loss().isPresent() ? Role.AMOUNT : Role.NUMBER_OR_PAIR;
          case FOLD -> Role.FOLD;
          case BY -> Role.BY;
          case FOLD_GROUP, HELD_GROUP -> Role.GROUP;
          case FOLD_TIME, HELD_TIME -> Role.TIME;
          case STRATA -> Role.KEY;
          case WEIGHT, OFFSET, TRIALS, FREQUENCY, EVENT, ENTRY -> Role.AMOUNT;
        };
    if (role != Role.GROUP && role != Role.BY && role != Role.KEY) {
      cells.requireClearNumbers();
    }
    uses.put(use, subjects.size());
    subjects.add(new ScannedColumn(cells, role));
  }
}
