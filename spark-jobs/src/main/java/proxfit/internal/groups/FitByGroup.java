package proxfit.internal.groups;

import java.util.ArrayList;
import java.util.List;
import proxfit.internal.design.terms.Prepared;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.model.StoredModel;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.text.Text;

/**
 * A finished fit of all groups.
 *
 * @param whole what was found in the whole table
 * @param release frees the models on the executors
 */
public record FitByGroup(
    FitPlan plan,
    Prepared whole,
    Groups groups,
    GroupDigest digest,
    GroupMetrics metrics,
    String kernels,
    List<Route> route,
    int updates,
    Runnable release) {

  public StoredModel model() {
    return groups.model();
  }

  public boolean converged() {
    return digest.converged == digest.count;
  }

  public List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    String fate = "could not be fitted, and will get no predictions";
    warn(digest.failed, fate, digest.failures, warnings);
    warn(digest.fitted() - digest.converged, "did not converge", digest.unconverged, warnings);
    warn(digest.warned, "had a warning", digest.warnings, warnings);
    return warnings;
  }

  private void warn(long count, String fate, List<String> examples, List<String> warnings) {
    if (count > 0) {
      warnings.add(
          Text.format(
              "%,d of %s %s. %s", count, Text.count(digest.count, "group"), fate, examples.get(0)));
    }
  }
}
