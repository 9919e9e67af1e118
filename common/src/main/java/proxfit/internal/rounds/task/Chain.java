package proxfit.internal.rounds.task;

import java.io.Serializable;
import java.util.Iterator;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;

/**
 * Rounds in which each partition keeps something from one to the next. What it keeps follows from
 * its rows and the links so far, so a lost one is worked out again with the same bits.
 *
 * @param <S> what a partition keeps
 */
public interface Chain<S extends Serializable> extends AutoCloseable {
  /** What a partition keeps, and its answer. */
  record Result<S, A>(S kept, A answer) implements Serializable {}

  /** The message of one such round; see {@link Task}. Answers may hold a bounded number of rows. */
  interface Link<S extends Serializable, A extends Serializable> extends Serializable {
    /** What was kept is null at first, and must not be changed. */
    Result<S, A> run(int partition, Iterator<Block> blocks, @Nullable S kept);

    A merge(A first, A second);

    String purpose();
  }

  /** Empty if no partition has rows. */
  <A extends Serializable> Optional<A> round(Link<S, A> link);

  /** Frees what the partitions keep. */
  @Override
  void close();
}
