package proxfit.internal.fit.setup;

import java.util.List;
import java.util.function.IntFunction;
import proxfit.UnusableDataException;
import proxfit.internal.math.block.LabelSummary;
import proxfit.internal.math.block.Moments;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.rounds.task.TableSummary;

/** Names what makes a table unfit for a loss. */
public final class DataCheck {
  private DataCheck() {}

  public static void requireFinite(TableSummary summary, List<String> names) {
    requireFinite(summary.targets(), j -> j == 0 ? "The label" : "The offset");
    requireFinite(summary.features(), j -> "The feature '" + names.get(j) + "'");
  }

  public static void requireFinite(Moments moments, IntFunction<String> name) {
    for (int j = 0; j < moments.means().length; j++) {
      if (!Double.isFinite(moments.means()[j] + moments.squares()[j])) {
        throw new UnusableDataException(
            name.apply(j) + " has a value that is NaN, infinite or too large to square.");
      }
    }
  }

  static void requireLabels(LabelSummary labels, Loss loss, String lossName, boolean intercept) {
    requireRange(labels, loss, lossName);
    if (loss.isClassification() && labels.min() == labels.max()) {
      throw new UnusableDataException(
          "All rows belong to a single class, so there is nothing to tell apart.");
    }
    boolean atAnEnd =
        loss.labels() == Loss.Labels.SHARES
            ? labels.max() == 0 || labels.min() == 1
            : loss.labels() == Loss.Labels.NON_NEGATIVE && labels.max() == 0;
    if (atAnEnd && intercept) {
      throw new UnusableDataException(
          "The label is the constant %s, for which the loss %s has no finite intercept."
              .formatted((int) labels.max(), lossName));
    }
  }

  /** Checks a model's new rows, and counts its earlier ones in their summary. */
  static void admit(TableSummary summary, StoredCurvature earlier, Objective objective) {
    Loss loss = objective.loss().orElseThrow();
    requireRange(summary.labels(), loss, objective.lossName());
    if (objective.hasClasses() && summary.labels().max() >= earlier.outputs()) {
      throw new UnusableDataException(
          "The new rows have the class %s, which the model lacks; fit all rows again."
              .formatted((long) summary.labels().max()));
    }
    int classes = loss.isClassification() ? Math.max(2, earlier.outputs()) : 0;
    summary.addEarlier(earlier.features(), earlier.observations(), classes);
  }

  /** Throws unless the loss is defined at each label. */
  private static void requireRange(LabelSummary labels, Loss loss, String lossName) {
    String needs = "The loss " + lossName + " needs ";
    if (loss.isClassification()) {
      boolean binary = loss.labels() == Loss.Labels.BINARY;
      if (labels.noClass().isPresent() || (binary && labels.max() > 1)) {
        String wanted =
            binary
                ? "the labels 0 and 1"
                : "labels that number the classes from 0 to at most "
                    + (LabelSummary.MAX_CLASSES - 1);
        throw new UnusableDataException(
            needs + wanted + ", but one is " + labels.noClass().orElse(labels.max()) + ".");
      }

    } else if (loss.labels() == Loss.Labels.SHARES) {
      if (labels.min() < 0 || labels.max() > 1) {
        double stray = labels.min() < 0 ? labels.min() : labels.max();
        throw new UnusableDataException(needs + "shares from 0 to 1, but one is " + stray + ".");
      }
    } else if (loss.labels() == Loss.Labels.POSITIVE || loss.labels() == Loss.Labels.NON_NEGATIVE) {
      boolean positive = loss.labels() == Loss.Labels.POSITIVE;
      if (labels.min() < 0 || (positive && labels.min() == 0)) {
        String need = needs + (positive ? "labels above 0" : "labels of 0 or more");
        throw new UnusableDataException(need + ", but one is " + labels.min() + ".");
      }
    }
  }
}
