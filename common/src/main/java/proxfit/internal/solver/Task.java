package proxfit.internal.solver;

import java.io.Serializable;
import java.util.Iterator;
import proxfit.internal.data.Block;

/**
 * The message of one round. It depends on nothing but its own fields and the partition, so a retry
 * changes nothing.
 *
 * @param <A> a partition's answer
 */
public interface Task<A extends Serializable> extends Serializable {
  /** Called only for a partition that has rows. */
  A run(int partition, Iterator<Block> blocks);

  /** Combines the answers of neighbouring partitions, in their order. It may reuse the first. */
  A merge(A first, A second);

  /** About how large an answer is, which decides whether answers travel through a tree. */
  long answerBytes();
}
