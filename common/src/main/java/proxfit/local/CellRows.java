package proxfit.local;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.terms.ColumnPlan;
import proxfit.internal.design.terms.ColumnRequest;
import proxfit.internal.design.terms.Design;
import proxfit.internal.design.terms.Layout;
import proxfit.internal.design.terms.MemoryTable;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Preparer;
import proxfit.internal.design.terms.Preparing;
import proxfit.internal.design.terms.Widening;
import proxfit.internal.fit.Fitter;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.BlockPacker;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.text.Faults;

/** The rows that {@link LocalSolver} was given as cells, and its options for them. */
final class CellRows {
  /** The columns after the features. */
  private static final List<String> ROLES = List.of("label", "weight", "offset", "fold");

  private final List<String> features;
  private final List<@Nullable Object[]> rows = new ArrayList<>();
  private final BitSet rolesInUse = new BitSet();
  List<String> categorical = List.of();
  List<String> hashed = List.of();
  List<String> missingWords = ColumnRequest.MISSING_WORDS;
  Missing missing = Missing.ERROR;

  CellRows(List<String> features) {
    this.features = features;
  }

  boolean isEmpty() {
    return rows.isEmpty();
  }

  boolean hasOptions() {
    boolean hasOptions = !categorical.isEmpty() || !hashed.isEmpty() || missing != Missing.ERROR;
    return hasOptions || !missingWords.equals(ColumnRequest.MISSING_WORDS);
  }

  void add(
      List<? extends @Nullable Object> cells,
      @Nullable Object label,
      double weight,
      double offset) {
    BlockPacker.requireSameWidth(features.size(), cells.size());
    List<@Nullable Object> row = new ArrayList<>(cells);
    row.addAll(Arrays.asList(label, weight, offset, "none"));
    row.replaceAll(
        cell ->
            cell instanceof CharSequence || cell instanceof Character || cell instanceof Enum
                ? cell.toString()
                : cell);
    rows.add(row.toArray());
    rolesInUse.set(1, rolesInUse.get(1) || weight != 1);
    rolesInUse.set(2, rolesInUse.get(2) || offset != 0);
  }

  void assignFold(int fold) {
    rows.get(rows.size() - 1)[features.size() + ROLES.size() - 1] = fold;
    rolesInUse.set(ROLES.size() - 1);
  }

  private List<String> roles() {
    return Lists.map(
        ROLES,
        role -> features.stream().anyMatch(role::equalsIgnoreCase) ? "(" + role + ")" : role);
  }

  /** The label goes by whichever of these names is no feature's. */
  private List<String> names(Stream<String> ofLabel) {
    List<String> names = new ArrayList<>(features);
    names.addAll(roles());
    Predicate<String> isUnnamed = name -> features.stream().noneMatch(name::equalsIgnoreCase);
    ofLabel.filter(isUnnamed).findFirst().ifPresent(name -> names.set(features.size(), name));
    return names;
  }

  /** As more rows of a model of raw columns. */
  MemoryTable after(Preparation model, FitPlan plan) {
    List<String> needed =
        model.sources(Stream.of(model.weight(), model.offset()).filter(Objects::nonNull)).toList();
    for (int role = 0; role < ROLES.indexOf("fold"); role++) {
      if (rolesInUse.get(role) && !needed.contains(roles().get(role))) {
        throw Faults.invalid(
            "The model was fitted without a row's %s, so its new rows cannot have one.",
            ROLES.get(role));
      }
    }
    return MemoryTable.of(
        names(model.sources(Stream.of(model.target().column()))),
        rows,
        model.dateColumns(),
        model.missingWords(),
        schema -> new Widening(schema, model, plan.objective(), plan.columns().frequency()),
        Layout.COLUMNS);
  }

  FitResult fit(FitSettings settings) {
    FitPlan plan = FitPlan.of(settings);
    plan.columns().requireOneModel();
    List<String> roles = roles();
    IntFunction<@Nullable String> used = role -> rolesInUse.get(role) ? roles.get(role) : null;
    boolean unlabelled = plan.objective().has(ProblemKind.Trait.UNLABELLED);
    ColumnRequest request =
        plan.request(
            new ColumnRequest.Columns(
                unlabelled || plan.columns().response().isPresent() ? null : roles.get(0),
                used.apply(1),
                used.apply(2),
                used.apply(3),
                chosen(plan.columns()),
                List.of(),
                categorical,
                hashed,
                missing,
                missingWords));
    Stream<String> ofLabel =
        unlabelled
            ? Stream.of(ColumnRequest.NO_LABEL)
            : plan.columns().response().stream().flatMap(label -> label.node().columns().stream());
    List<String> names = names(ofLabel);
    Function<Schema, Preparing> preparing = schema -> new Preparer(schema, request);
    MemoryTable table =
        MemoryTable.of(
            names, rows, plan.columns().dateColumns(), missingWords, preparing, plan.layout());
    Preparation preparation = table.prepared().preparation();
    return Fitter.fit(
        new MemoryPartitions(List.of(table.blocks())),
        Design.of(table.prepared()),
        plan.completed(own -> preparation.completing(own, plan.objective())));
  }

  /** The features that have no other use, unless a formula names its own. */
  private List<String> chosen(ColumnPlan plan) {
    List<String> used =
        Stream.of(
                plan.trials(),
                plan.frequency(),
                plan.event(),
                plan.strata(),
                plan.entry(),
                plan.cluster(),
                plan.foldGroup(),
                plan.foldTime())
            .flatMap(Optional::stream)
            .flatMap(
                text ->
                    Stream.concat(
                        Stream.of(text), Arrays.stream(text.split(",")).map(String::strip)))
            .toList();
    return plan.formula().filter(formula -> !formula.alone().usesDot()).isPresent()
        ? List.of()
        : Lists.where(features, name -> used.stream().noneMatch(name::equalsIgnoreCase));
  }
}
