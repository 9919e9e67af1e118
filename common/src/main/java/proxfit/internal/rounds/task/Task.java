package proxfit.internal.rounds.task;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import proxfit.internal.math.block.Block;

/**
 * The message of one round. It depends on nothing but its own fields and the partition, so a retry
 * changes nothing.
 *
 * @param <A> a partition's answer
 */
public interface Task<A extends Serializable> extends Serializable {
  /** For {@link #answerBytes}: only the rows tell. */
  long UNKNOWN_BYTES = -1;

  /** For {@link #answerBytes}: answers hold rows, so merging would not make the whole smaller. */
  long ROWS = -2;

  /** Called only for a partition that has rows. */
  A run(int partition, Iterator<Block> blocks);

  /** Takes a partition's blocks one at a time, so that several tasks can share a pass. */
  interface Reader<A> {
    void accept(Block block);

    A finish();
  }

  /** By default the reader holds on to all blocks, and then runs the task. */
  default Reader<A> open(int partition) {
    List<Block> blocks = new ArrayList<>();
    return reader(blocks::add, () -> run(partition, blocks.iterator()));
  }

  static <A> Reader<A> reader(Consumer<Block> accept, Supplier<A> finish) {
    return new Reader<>() {
      @Override
      public void accept(Block block) {
        accept.accept(block);
      }

      @Override
      public A finish() {
        return finish.get();
      }
    };
  }

  /** A task that needs each block only once. */
  interface Streaming<A extends Serializable> extends Task<A> {
    @Override
    Reader<A> open(int partition);

    @Override
    default A run(int partition, Iterator<Block> blocks) {
      Reader<A> reader = open(partition);
      blocks.forEachRemaining(reader::accept);
      return reader.finish();
    }
  }

  /** What the round is for, in a few words for Spark's UI. */
  String purpose();

  /** Combines the answers of neighbouring partitions, in their order. It may reuse the first. */
  A merge(A first, A second);

  /** About how large an answer is, which decides whether answers travel through a tree. */
  long answerBytes();
}
