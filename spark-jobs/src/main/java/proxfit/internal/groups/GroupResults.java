package proxfit.internal.groups;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import proxfit.internal.rounds.task.Route;

/** The lines of some groups and of their curvatures, and what is counted of them. */
final class GroupResults implements Serializable {
  final List<String> lines = new ArrayList<>();
  final List<String> curvatures = new ArrayList<>();
  final GroupMetrics metrics;
  final Set<Route> route = EnumSet.noneOf(Route.class);
  String kernels = "";
  long count;
  long bytes;
  long curvatureCount;
  long curvatureBytes;

  GroupResults(String loss) {
    metrics = GroupMetrics.none(loss);
  }

  void add(String line, Optional<String> curvature) {
    lines.add(line);
    count++;
    bytes += line.length();
    curvature.ifPresent(
        own -> {
          curvatures.add(own);
          curvatureCount++;
          curvatureBytes += own.length();
        });
  }

  /** Adds all but the other's lines. */
  GroupResults count(GroupResults other) {
    metrics.merge(other.metrics);
    route.addAll(other.route);
    kernels = kernels.isEmpty() ? other.kernels : kernels;
    count += other.count;
    bytes += other.bytes;
    curvatureCount += other.curvatureCount;
    curvatureBytes += other.curvatureBytes;
    return this;
  }

  /** As a checkpoint keeps them. */
  Stream<Known> finished() {
    return Stream.concat(
        lines.stream().map(line -> Known.ofLine(Known.Kind.FINISHED, line)),
        curvatures.stream().map(line -> Known.ofLine(Known.Kind.CURVATURE, line)));
  }
}
