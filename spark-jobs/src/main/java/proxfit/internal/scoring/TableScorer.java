package proxfit.internal.scoring;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.ColumnsInUse;
import proxfit.internal.design.columns.Dictionaries;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.BatchEncoder;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.design.terms.RowTags;
import proxfit.internal.io.Table;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.model.Additions;
import proxfit.internal.model.Decision;
import proxfit.internal.model.RowScorer;
import proxfit.internal.model.Scorer;
import proxfit.internal.model.Shares;
import proxfit.internal.model.StoredModel;
import proxfit.internal.spark.InOrder;
import proxfit.internal.spark.SparkCells;
import proxfit.internal.table.CachedColumns;
import proxfit.internal.table.Scan;

/**
 * A model of raw columns, applied a batch at a time. No row is lost, and every irregular one is
 * counted.
 */
public record TableScorer(RowScorer rows, Decision decision) implements Serializable {
  /**
   * Takes a row's prediction, and then its classes' probabilities or its code, and its {@link
   * Additions}.
   */
  public interface Output {
    void accept(int row, double prediction, double[] details);
  }

  /**
   * The table, with the lines of groups or the effects of a factor joined to it if they are many.
   * Its rows then have any order.
   */
  public static Table joined(SparkSession spark, StoredModel model, Table table, Column... more) {
    GroupLines lines = model.groups().orElse(null) instanceof GroupLines many ? many : null;
    if (lines == null && model.effects().isEmpty()) {
      return table;
    }
    Dataset<Row> own =
        table.frame().orElseGet(() -> spark.createDataFrame(table.rows(), table.schema()));
    Dataset<Row> wider = own.select(ArrayUtils.insert(0, more, functions.col("*")));
    Dataset<Row> frame =
        lines == null
            ? JoinedEffects.join(model, wider, table.columns())
            : lines.join(wider, table.columns(), model.scorer());
    // The table's own columns have marks that its frame lacks.
    StructField[] added =
        Arrays.copyOfRange(frame.schema().fields(), table.schema().size(), frame.schema().size());
    StructField[] all = ArrayUtils.addAll(table.schema().fields(), added);
    return new Table(
        new StructType(all), frame::javaRDD, table.format(), table.notes(), Optional.of(frame));
  }

  /** Those of this table that scoring and measuring read. */
  public static ColumnsInUse columns(StoredModel model, Schema table) {
    List<String> keys =
        table.names().contains(RowScorer.LINE) ? List.of(RowScorer.LINE) : model.scorer().keys();
    return new RowEncoder(model.columns(), table).columns(keys);
  }

  /** For batches of these columns. */
  public static TableScorer of(StoredModel model, Schema batches, Additions additions) {
    return new TableScorer(new RowScorer(model, batches, additions), model.decision());
  }

  /** So few that their scores take a bounded room, however many classes there are. */
  public int rowsAtOnce() {
    return Math.max(1, Block.TILE_SCORES / rows.whole.scorer().scoreCount());
  }

  public Findings none() {
    return none(!rows.hasGroups());
  }

  private Findings none(boolean pictured) {
    Scorer model = rows.whole.scorer();
    Metrics metrics = new Metrics(model.loss(), pictured);
    return new Findings(pictured ? metrics.calibrating() : metrics, model.takesIds());
  }

  /**
   * Its metrics gather nothing for pictures. The details end with the {@link Shares} of so many
   * columns.
   */
  public Run openForFigures(int reasons) {
    return new Run(none(false), false, reasons);
  }

  /** Scores one partition's batches, in their order. */
  public final class Run {
    public final Findings findings;
    private final RowScorer.Bound whole = rows.whole;
    private final BatchEncoder encoder = new BatchEncoder(whole.encoder(), RowTags.NONE);
    private final Dictionaries cells = new Dictionaries();
    private final boolean byGroup;
    private final int reasons;
    private final IdentityHashMap<Scorer, Shares> shares = new IdentityHashMap<>();

    /** It may measure each group by itself too. */
    private Run(Findings findings, boolean byGroup, int reasons) {
      this.reasons = reasons;
      this.findings = findings;
      this.byGroup = byGroup;
    }

    public void score(Batch batch, BitSet wanted, @Nullable Output output) {
      findings.rows += wanted.cardinality();
      if (rows.hasGroups()) {
        cells.enter(batch);
        wanted.stream().forEach(i -> ofGroup(i, output));
        return;
      }
      BatchEncoder.Encoded encoded = encoder.encode(batch, wanted);
      Block block = encoded.block();
      findings.incomplete += wanted.cardinality() - block.rows();
      findings.filledCells += encoded.filledCells();
      findings.addUnseen(encoded.unseen());
      rows.joinedFactor().ifPresent(name -> countUnjoined(name, block));
      int count = whole.scorer().scoreCount();
      int run = rowsAtOnce();
      double[] all = {};
      for (int i = 0; i < block.rows(); i++) {
        if (i % run == 0) {
          all =
              whole
                  .scorer()
                  .scores(
                      block.view(IntStream.range(i, Math.min(block.rows(), i + run)).toArray()));
        }
        double[] scores = Arrays.copyOfRange(all, i % run * count, (i % run + 1) * count);
        double prediction = decision.predict(scores);
        if (whole.encoder().hasLabel()) {
          findings.measure(
              block.label(i),
              block.weight(i),
              scores,
              prediction,
              block.offset(i),
              encoder.atRisk(encoded.rows()[i]));
        }
        if (output != null) {
          output.accept(
              encoded.rows()[i],
              prediction,
              reasons == 0
                  ? details(encoded, i, scores)
                  : withShares(
                      details(encoded, i, scores),
                      whole.scorer(),
                      block.row(i, new RowView()),
                      prediction));
        }
      }
    }

    private double[] withShares(double[] details, Scorer own, RowView row, double prediction) {
      if (shares.size() > RowScorer.KEPT_MODELS) {
        shares.clear();
      }
      return ArrayUtils.addAll(
          details,
          shares
              .computeIfAbsent(own, fresh -> new Shares(own, Shares.names(whole.scorer())))
              .of(row, prediction, reasons));
    }

    /** The joined effect is the last term. */
    private void countUnjoined(String name, Block block) {
      double[] effects = new double[block.rows()];
      block.multiply(
          0,
          effects.length,
          Vec.generate(block.columns() + 1, j -> j == block.columns() - 1 ? 1 : 0),
          1,
          effects);
      long unseen = Arrays.stream(effects).filter(effect -> effect == 0).count();
      findings.addUnseen(unseen == 0 ? Map.of() : Map.of(name, unseen));
    }

    private double[] details(BatchEncoder.Encoded encoded, int row, double[] scores) {
      Scorer model = whole.scorer();

      if (model.atoms() > 0) {
        double[] features = new double[model.features()];
        encoded.block().row(row, new RowView()).copyTo(features, 0, features.length);
        return model.code(features);
      }
      double[] added =
          whole
              .additions()
              .of(
                  scores,
                  () -> encoded.block().row(row, new RowView()),
                  () -> encoder.row(encoded.rows()[row]));
      findings.unranged += Double.isNaN(Vec.sum(added)) ? 1 : 0;
      return Vec.concat(model.probabilities(scores), added);
    }

    private void ofGroup(int row, @Nullable Output output) {
      RowScorer.Scored scored = rows.score(cells.row(row));
      findings.ungrouped += scored.fate() == RowScorer.Fate.NO_MODEL ? 1 : 0;
      findings.incomplete += scored.fate() == RowScorer.Fate.INCOMPLETE ? 1 : 0;
      if (scored.fate() != RowScorer.Fate.SCORED) {
        return;
      }
      double[] scores = scored.scores();
      double prediction = decision.predict(scores);
      findings.filledCells += scored.encoded().filledCells();
      scored.encoded().unseenIn().forEach(column -> findings.unseen.merge(column, 1L, Long::sum));
      if (whole.encoder().hasLabel()) {
        double[] outcome = whole.encoder().labelAndWeight(cells.row(row));
        // As in a fit of its rows alone, a class that the group lacks is an unknown one.
        boolean isNever =
            scores.length > 1
                && whole.scorer().classes() > 0
                && outcome[0] >= 0
                && scores[(int) outcome[0]] == Scorer.NEVER;
        double label = isNever ? Double.NaN : outcome[0];
        RowEncoder.AtRisk atRisk = scored.scorer().atRisk(whole.encoder().atRisk(cells.row(row)));
        findings.measure(label, outcome[1], scores, prediction, scored.encoded().offset(), atRisk);
        if (byGroup && !Double.isNaN(label + outcome[1])) {
          findings
              .byGroup
              .computeIfAbsent(scored.group(), fresh -> none().metrics.calibrating())
              .add(label, outcome[1], scores, prediction, 0, atRisk);
        }
      }
      if (output != null) {
        findings.unranged += Double.isNaN(Vec.sum(scored.added())) ? 1 : 0;
        double[] details = Vec.concat(whole.scorer().probabilities(scores), scored.added());
        output.accept(
            row,
            prediction,
            reasons == 0
                ? details
                : withShares(details, scored.scorer(), scored.encoded().features(), prediction));
      }
    }
  }

  /** What each partition of a table's rows finds. */
  public static JavaRDD<Findings> findings(
      SparkSession spark,
      StoredModel model,
      Decision decision,
      Table given,
      Wording wording,
      boolean byGroup) {
    Table table = joined(spark, model, given);
    ColumnsInUse used = columns(model, SparkCells.schema(table.schema(), wording));
    return new TableScorer(new RowScorer(model, used.schema(), Additions.NONE), decision)
        .findings(Scan.batches(table, used, false).map(Batch.Marked::new), false, byGroup);
  }

  /** Of the held-out rows, or of all the others. */
  public JavaRDD<Findings> findings(JavaRDD<Batch.Marked> batches, boolean held, boolean byGroup) {
    return batches.mapPartitions(
        own -> {
          Run run = new Run(none(), byGroup, 0);
          own.forEachRemaining(marked -> run.score(marked.batch(), marked.rows(held), null));
          return List.of(run.findings).iterator();
        });
  }

  /** Those of all partitions. */
  public static Findings total(StoredModel model, JavaRDD<Findings> each) {
    return InOrder.reduce("scoring and measuring", each, Findings::merge)
        .orElseGet(() -> new Findings(new Metrics(model.scorer().loss()), false));
  }

  public static Findings examine(StoredModel model, CachedColumns cached, boolean held) {
    return total(
        model,
        model.effects().isPresent()
            ? JoinedEffects.findings(model, cached, held)
            : of(model, cached.schema, Additions.NONE).findings(cached.marked, held, false));
  }

  public static Findings examine(SparkSession spark, StoredModel model, Table table) {
    return total(model, findings(spark, model, model.decision(), table, Wording.FLAGS, false));
  }
}
