package proxfit.internal.rounds.task;

import java.io.Serializable;
import java.util.Optional;
import java.util.function.Function;
import proxfit.internal.math.block.Block;

/** A table in partitions of blocks. Solvers reach their rows through this alone. */
public interface Partitions {
  int count();

  /**
   * Runs a task on each partition that has rows, and merges the answers in order. Empty if none
   * has.
   */
  <A extends Serializable> Optional<A> round(Task<A> task);

  /** Starts rounds with a memory, on the rows that pass a filter. */
  <S extends Serializable> Chain<S> chain(RowFilter filter);

  /** A stored copy with each block rewritten. This table is not used afterwards. */
  Partitions rewritten(RowFilter filter);

  /** A stored copy of what a filter makes of the rows, beside this table. */
  Partitions sample(RowFilter filter);

  /**
   * What a function makes of each block, a partition at a time. It stays where the blocks are, and
   * outlives this table.
   */
  default <T extends Serializable> Iterable<T> keep(BlockFunction<T> function) {
    throw new IllegalStateException("Only a remote table keeps results from the driver.");
  }

  /** Is sent to the blocks. */
  interface BlockFunction<T> extends Function<Block, T>, Serializable {}

  /** Frees what is stored. Any later use reads the source again. */
  default void release() {}

  /**
   * A stored copy in which neighbours are one partition. This table is not used afterwards.
   *
   * @param firsts each new partition's first old one, and then the number of the old ones
   */
  Partitions joined(int[] firsts);

  /** A stored copy with the rows dealt out anew. This table is not used afterwards. */
  Partitions redistributed(Routing routing);

  /** The same for one round, beside this table. */
  default Partitions routed(Routing routing) {
    return redistributed(routing);
  }

  /** A stored copy in which each row has its fold or its lot. This table is not used afterwards. */
  Partitions dealt(BlockDeal deal);

  /** The same partitions in this JVM. This table is not used afterwards. */
  Partitions collected();

  /** Whether a round is a job, with a fixed cost of some tens of milliseconds. */
  boolean isRemote();

  /** The rounds that were jobs, on this table and on the copies made from it. */
  default long jobs() {
    return 0;
  }
}
