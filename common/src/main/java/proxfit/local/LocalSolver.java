package proxfit.local;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.InvalidSettingsException;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.Design;
import proxfit.internal.design.terms.MemoryTable;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.Fitter;
import proxfit.internal.fit.Update;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.fit.setup.StoredCurvature;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.BlockPacker;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.math.block.RowView;
import proxfit.internal.model.EarlierModels;
import proxfit.internal.model.Folder;
import proxfit.internal.model.StoredModel;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.text.Faults;

/**
 * Collects rows in memory and fits them.
 *
 * <pre>{@code
 * LocalSolver solver = new LocalSolver(List.of("age", "dose"));
 * solver.add(new double[] {61, 2.5}, 1);
 * FitResult fit = solver.fit(FitSettings.defaults().withConstraints("nonnegative"));
 * }</pre>
 *
 * <p>Not thread-safe. To use several cores, set {@link proxfit.Setting#PARTITIONS}.
 */
public final class LocalSolver {
  private final List<String> featureNames;
  private final List<Block> blocks = new ArrayList<>();
  private final BlockBuilder builder;
  private final RowView row = new RowView();
  private final CellRows cellRows;
  private boolean lastRowKept;

  public LocalSolver(List<String> featureNames) {
    this.featureNames =
        featureNames instanceof NumberedNames ? featureNames : List.copyOf(featureNames);
    builder = new BlockBuilder(featureNames.size(), 16);
    cellRows = new CellRows(this.featureNames);
  }

  /** For features named x1, x2, and so on. */
  public LocalSolver(int features) {
    this(new NumberedNames("x", 1, features));
  }

  public LocalSolver add(double[] features, double label) {
    return add(features, label, 1, 0);
  }

  public LocalSolver add(double[] features, double label, double weight, double offset) {
    BlockPacker.requireSameWidth(featureNames.size(), features.length);
    return add(row.dense(features, 0, features.length), label, weight, offset);
  }

  /** Adds a sparse row, whose indices count from 0 and increase. */
  public LocalSolver addSparse(
      int[] indices, double[] values, double label, double weight, double offset) {
    for (int e = 0; e < Math.max(indices.length, values.length); e++) {
      if (indices.length != values.length
          || indices[e] <= (e == 0 ? -1 : indices[e - 1])
          || indices[e] >= featureNames.size()) {
        throw Faults.unusable(
            "A sparse row needs one value for each index, and indices that increase from 0 to"
                + " below %s.",
            featureNames.size());
      }
    }
    return add(row.sparse(indices, 0, values, 0, values.length), label, weight, offset);
  }

  /**
   * Adds a row of raw cells: numbers, booleans, text, or null where one is missing. Text is a
   * category, or a class.
   */
  public LocalSolver addCells(List<? extends @Nullable Object> cells, @Nullable Object label) {
    return addCells(cells, label, 1, 0);
  }

  public LocalSolver addCells(
      List<? extends @Nullable Object> cells,
      @Nullable Object label,
      double weight,
      double offset) {
    cellRows.add(cells, label, weight, offset);
    return this;
  }

  /** Columns of cells that are categories, though they look like numbers or ids. */
  public LocalSolver categoricalCols(String... names) {
    cellRows.categorical = List.of(names);
    return this;
  }

  /** Columns of cells whose levels are hashed, each as "name" or "name:terms". */
  public LocalSolver hashCols(String... names) {
    cellRows.hashed = List.of(names);
    return this;
  }

  /** What becomes of a missing cell: "error", which is the default, "drop" or "mean". */
  public LocalSolver missing(String policy) {
    cellRows.missing = Missing.parse(policy);
    return this;
  }

  /** The text that stands for a missing cell, instead of NA, N/A, NaN, null and ?. */
  public LocalSolver missingWords(String... words) {
    cellRows.missingWords = List.of(words);
    return this;
  }

  private LocalSolver add(RowView features, double label, double weight, double offset) {
    if (builder.isFull()) {
      blocks.add(builder.build());
    }
    lastRowKept = BlockPacker.counts(weight);
    if (lastRowKept) {
      builder.add(features, label, weight, offset);
    }
    return this;
  }

  /**
   * Puts the row that was added last in a fold of cross-validation. Once any row has a fold, those
   * without form one more.
   */
  public LocalSolver inFold(int fold) {
    int checked = BlockPacker.fold(fold);
    if (!cellRows.isEmpty()) {
      cellRows.assignFold(fold);
    } else if (lastRowKept) {
      builder.assignFold(checked);
    }
    return this;
  }

  /** Fits the rows added so far. It may be called again, with other settings or more rows. */
  public FitResult fit(FitSettings settings) {
    return fitAsRead(
        EarlierModels.read(settings, place -> new Folder.Local(java.nio.file.Path.of(place))));
  }

  private FitResult fitAsRead(FitSettings settings) {
    Partitions vectors = vectors();
    return !cellRows.isEmpty()
        ? cellRows.fit(settings)
        : Fitter.fit(vectors, Design.named(featureNames), FitPlan.of(settings));
  }

  /** Takes these rows into a single model. */
  Fit update(StoredModel model, double forget, Optional<String> batch) {
    StoredCurvature earlier = model.needed(model.curvature().get(), Wording.PARAMS);
    Partitions vectors = vectors();
    if (model.scorer().preparation().isPresent() ? !blocks.isEmpty() : !cellRows.isEmpty()) {
      throw new InvalidSettingsException(
          "A model of raw columns takes rows from addCells, and one of vectors from add or"
              + " addSparse.");
    }
    Optional<MemoryTable> table =
        model.scorer().preparation().map(own -> cellRows.after(own, earlier.plan()));
    Design design = table.map(own -> Design.of(own.prepared())).orElse(Design.named(featureNames));
    Update update = model.scorer().update(earlier, design.preparation(), forget, batch);
    return table.isEmpty() && blocks.isEmpty()
        ? update.withoutRows(design)
        : update.with(
            table
                .<Partitions>map(own -> new MemoryPartitions(List.of(own.blocks())))
                .orElse(vectors),
            design);
  }

  private Partitions vectors() {
    lastRowKept = false;
    if (builder.rows() > 0) {
      blocks.add(builder.build());
    }
    if (!blocks.isEmpty() && (!cellRows.isEmpty() || cellRows.hasOptions())) {
      throw new InvalidSettingsException(
          "Cells and their options do not mix with add and addSparse; give every row to addCells.");
    }
    return new MemoryPartitions(List.of(List.copyOf(blocks)));
  }
}
