package proxfit.internal.groups;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import proxfit.internal.design.columns.GroupKey;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.model.GroupRecord;
import proxfit.internal.report.ErrorCells;
import proxfit.internal.text.Text;

/** What a summary says of all groups, in bounded room. */
public final class GroupDigest {
  static final int SHOWN_GROUPS = 10;
  private static final int DRAWN_GROUPS = 6;

  /** Of groups with many different terms, the first so many are followed. */
  private static final int FOLLOWED_TERMS = 1000;

  /** Quantiles are exact up to so many groups. */
  private static final int BUCKETS = 1024;

  /** A group, and how badly it fits. */
  record Ranked(String group, long rows, double loss) {}

  public long count;
  public long failed;
  public long converged;
  public long rows;
  long warned;

  /** The first few of each kind, as sentences. */
  final List<String> failures = new ArrayList<>();

  final List<String> unconverged = new ArrayList<>();
  final List<String> warnings = new ArrayList<>();

  /** By term, after any class. */
  final Map<String, Histogram> coefficients = new LinkedHashMap<>();

  /** The groups with the highest mean loss, worst first. */
  final List<Ranked> worst = new ArrayList<>();

  private final List<Ranked> largest = new ArrayList<>();

  final Histogram losses = new Histogram(BUCKETS, 1);

  /** Whether those losses are of held-out rows. */
  final boolean heldOut;

  private final Map<String, Double> totals = new HashMap<>();
  private final Map<String, Long> statuses = new TreeMap<>();

  private GroupDigest(boolean heldOut) {
    this.heldOut = heldOut;
  }

  static GroupDigest of(Groups lines, FitPlan plan, boolean heldOut) {
    GroupDigest digest = new GroupDigest(heldOut);
    lines.stream().forEach(fit -> digest.add(fit, plan.objective().showsIntercept()));
    return digest;
  }

  public long fitted() {
    return count - failed;
  }

  /** Of the objective, the passes or the rounds, with each group weighted by its rows. */
  public double mean(String measure) {
    return totals.getOrDefault(measure, 0.0) / rows;
  }

  public Map<String, Long> statuses() {
    return statuses;
  }

  private void add(GroupRecord fit, boolean intercept) {
    count++;
    statuses.merge(fit.status(), 1L, Long::sum);
    if (fit.model() == null) {
      failed++;
      example(fit, failures);
      return;
    }
    rows += fit.rows();
    converged += fit.converged() ? 1 : 0;
    if (!fit.converged()) {
      example(fit, unconverged);
    } else if (!fit.notes().isEmpty()) {
      warned++;
      example(fit, warnings);
    }

    fit.measures().forEach((name, value) -> totals.merge(name, fit.rows() * value, Double::sum));
    Groups.coefficients(fit, intercept, ErrorCells.NONE).forEach(this::addCoefficient);
    Stream.of("meanLoss", "logLoss")
        .flatMap(
            name ->
                Stream.ofNullable(
                    fit.measures().get((heldOut ? GroupMetrics.HELD_OUT : "") + name)))
        .forEach(loss -> rank(new Ranked(fit.group(), fit.rows(), loss)));
  }

  private static void example(GroupRecord fit, List<String> examples) {
    if (examples.size() < SHOWN_GROUPS) {
      String reason = fit.notes().isEmpty() ? fit.status() + "." : String.join(" ", fit.notes());
      examples.add("In " + Text.quote(GroupKey.shown(fit.group())) + ": " + reason);
    }
  }

  private void addCoefficient(Row row) {
    String term = (row.size() > 2 ? row.getString(2) + ": " : "") + row.getString(0);
    if (coefficients.size() < FOLLOWED_TERMS || coefficients.containsKey(term)) {
      coefficients
          .computeIfAbsent(term, fresh -> new Histogram(BUCKETS, 1))
          .add(row.getDouble(1), 1);
    }
  }

  private void rank(Ranked group) {
    losses.add(group.loss, 1);
    keepFirst(worst, group, Comparator.comparingDouble(own -> -own.loss));
    keepFirst(largest, group, Comparator.comparingLong(own -> -own.rows));
  }

  private static void keepFirst(List<Ranked> kept, Ranked group, Comparator<Ranked> order) {
    kept.add(group);
    kept.sort(order);
    kept.subList(Math.min(SHOWN_GROUPS, kept.size()), kept.size()).clear();
  }

  /** The rows of a few of the largest groups, and then of those that fit worst. */
  Map<String, Long> drawn() {
    Map<String, Long> drawn = new LinkedHashMap<>();
    Stream.concat(largest.stream().limit(DRAWN_GROUPS / 2), worst.stream())
        .takeWhile(any -> drawn.size() < DRAWN_GROUPS)
        .forEach(own -> drawn.put(own.group, own.rows));
    return drawn;
  }
}
