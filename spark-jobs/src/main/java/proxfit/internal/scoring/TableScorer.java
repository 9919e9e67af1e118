package proxfit.internal.scoring;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.linalg.Vectors;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.ColumnsInUse;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.BatchEncoder;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.design.terms.RowTags;
import proxfit.internal.io.Table;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.RowView;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.spark.InOrder;
import proxfit.internal.spark.SparkCells;
import proxfit.internal.table.Scan;

/**
 * A model of raw columns, applied a batch at a time. No row is lost, and every irregular one is
 * counted.
 *
 * @param ids whether its features are the ids of a matrix's entries
 */
public record TableScorer(Preparation preparation, Scorer scorer, Decision decision, boolean ids)
    implements Serializable {
  /** A batch's rows that have all their features, with their scores and predictions. */
  public record Scored(BatchEncoder.Encoded encoded, double[] scores, double[] predictions) {
    double[] scoresOf(int row) {
      int count = scores.length / predictions.length;
      return Arrays.copyOfRange(scores, row * count, (row + 1) * count);
    }
  }

  /** Scores one partition's batches, in their order. */
  public final class Run {
    public final Findings findings = none();
    private final BatchEncoder encoder;
    private final boolean labelled;

    private Run(RowEncoder bound) {
      encoder = new BatchEncoder(bound, RowTags.NONE);
      labelled = bound.hasLabel();
    }

    /** The ends of the interval for one of the latest scored rows. */
    public double[] interval(Intervals intervals, Scored scored, int row) {
      return intervals.hasRandomEffects()
          ? intervals.around(encoder.row(scored.encoded.rows()[row]), scored.scores[row])
          : intervals.around(scored.encoded.block().row(row, new RowView()), scored.scores[row]);
    }

    public Scored score(Batch batch, BitSet rows) {
      BatchEncoder.Encoded encoded = encoder.encode(batch, rows);
      Block block = encoded.block();
      Scored scored = new Scored(encoded, scorer.scores(block), new double[block.rows()]);
      findings.rows += rows.cardinality();
      findings.incomplete += rows.cardinality() - block.rows();
      findings.filledCells += encoded.filledCells();
      findings.addUnseen(encoded.unseen());
      for (int i = 0; i < block.rows(); i++) {
        double[] scores = scored.scoresOf(i);
        scored.predictions[i] = predict(decision, scores);
        if (labelled) {
          findings.measure(block.label(i), block.weight(i), scores, scored.predictions[i]);
        }
      }
      return scored;
    }
  }

  /** Throws if the prediction overflows. */
  public static double predict(Decision decision, double[] scores) {
    double prediction = decision.applyAsDouble(scores);
    if (!Double.isFinite(prediction)) {
      throw new UnusableDataException(
          "A row's prediction overflows, at the score "
              + scores[0]
              + "; its features lie far outside those of the fit.");
    }
    return prediction;
  }

  public Findings none() {
    return new Findings(new Metrics(scorer.loss()), ids);
  }

  /** The encoder is bound to the batches' columns. */
  public Run open(RowEncoder bound) {
    return new Run(bound);
  }

  /** The probabilities of the classes, or a code; for most models nothing. */
  public double[] details(Scored scored, int row) {
    if (scorer.hasProbabilities()) {
      return scorer.probabilities(scored.scoresOf(row));
    }
    double[] features = new double[scorer.atoms() > 0 ? scorer.features() : 0];
    if (features.length == 0) {
      return features;
    }
    scored.encoded.block().row(row, new RowView()).copyTo(features, 0, features.length);
    return scorer.code(Vectors.dense(features));
  }

  /** Those of this table that scoring and measuring read. */
  public static ColumnsInUse columns(Preparation preparation, Schema table) {
    return new RowEncoder(preparation, table).columns();
  }

  public Findings examine(Table table, Wording wording) {
    ColumnsInUse used = columns(preparation, SparkCells.schema(table.schema(), wording));
    return examine(used.schema(), Scan.batches(table, used, false).map(Batch.Marked::new), false);
  }

  /** The held-out rows, or all the others. */
  public Findings examine(Schema schema, JavaRDD<Batch.Marked> batches, boolean held) {
    RowEncoder bound = new RowEncoder(preparation, schema);
    return InOrder.reduce(
            "scoring and measuring",
            batches.mapPartitions(
                own -> {
                  Run run = open(bound);
                  own.forEachRemaining(marked -> run.score(marked.batch(), marked.rows(held)));
                  return List.of(run.findings).iterator();
                }),
            Findings::merge)
        .orElseGet(this::none);
  }
}
