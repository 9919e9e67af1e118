package proxfit.internal.spark;

import java.io.Serializable;
import org.apache.commons.lang3.reflect.MethodUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.PartitionCoalescer;
import org.apache.spark.rdd.PartitionGroup;
import org.apache.spark.rdd.RDD;
import scala.Option;

/**
 * Joins runs of partitions, with no shuffle. Spark's own choice would follow where they are cached,
 * and so change the order of a sum from run to run.
 */
final class Neighbours implements PartitionCoalescer, Serializable {
  private static final long serialVersionUID = 1;

  private final int[] firsts;

  private Neighbours(int[] firsts) {
    this.firsts = firsts;
  }

  /** From each new partition's first old one, and then the number of the old ones. */
  static <T> JavaRDD<T> joined(JavaRDD<T> elements, int[] firsts) {
    Option<PartitionCoalescer> runs = Option.apply(new Neighbours(firsts));
    return elements.rdd().coalesce(firsts.length - 1, false, runs, null).toJavaRDD();
  }

  @Override
  public PartitionGroup[] coalesce(int count, RDD<?> parent) {
    PartitionGroup[] groups = new PartitionGroup[count];
    for (int g = 0; g < count; g++) {
      groups[g] = new PartitionGroup(Option.empty());
      for (int p = firsts[g]; p < firsts[g + 1]; p++) {
        append(groups[g], parent.partitions()[p]);
      }
    }
    return groups;
  }

  /** Scala 2.12 and 2.13 declare the method differently, so it is found by name. */
  private static void append(PartitionGroup group, Object partition) {
    try {
      MethodUtils.invokeMethod(group.partitions(), "$plus$eq", partition);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("This version of Scala cannot join partitions.", e);
    }
  }
}
