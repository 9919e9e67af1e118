package proxfit.internal.groups;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import proxfit.internal.fit.Fit;
import proxfit.internal.scoring.GroupRecord;

/** The fits of some groups. */
final class GroupResults implements Serializable {
  private static final long serialVersionUID = 1L;

  final List<String> lines = new ArrayList<>();
  final GroupMetrics metrics;
  long count;
  long bytes;
  String kernels = "";

  GroupResults(String loss) {
    metrics = GroupMetrics.none(loss);
  }

  void add(String group, Fit fit, GroupMetrics own) {
    add(GroupRecord.of(group, fit, own.beside(fit)));
    metrics.merge(own);
    kernels = fit.kernels();
  }

  void add(GroupRecord fit) {
    String line = fit.line();
    lines.add(line);
    count++;
    bytes += line.length();
  }

  /** Adds all but the other's lines. */
  GroupResults count(GroupResults other) {
    metrics.merge(other.metrics);
    count += other.count;
    bytes += other.bytes;
    kernels = kernels.isEmpty() ? other.kernels : kernels;
    return this;
  }
}
