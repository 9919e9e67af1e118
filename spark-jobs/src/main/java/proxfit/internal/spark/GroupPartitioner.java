package proxfit.internal.spark;

import org.apache.spark.Partitioner;

/** Sends the key k to partition k / groupSize. */
final class GroupPartitioner extends Partitioner {
  private final int groups;
  private final long groupSize;

  GroupPartitioner(int groups, long groupSize) {
    this.groups = groups;
    this.groupSize = groupSize;
  }

  @Override
  public int numPartitions() {
    return groups;
  }

  @Override
  public int getPartition(Object key) {
    return (int) ((Long) key / groupSize);
  }
}
