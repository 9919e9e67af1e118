package proxfit.internal.fit;

import java.io.Serializable;
import java.util.Optional;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.rounds.task.BlockDeal;
import proxfit.internal.rounds.task.Chain;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.Routing;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Task;

/** Rows that a fit takes for those of executors. */
record Remote(Partitions rows) implements Partitions {
  @Override
  public int count() {
    return rows.count();
  }

  @Override
  public <A extends Serializable> Optional<A> round(Task<A> task) {
    return rows.round(task);
  }

  @Override
  public <S extends Serializable> Chain<S> chain(RowFilter filter) {
    return rows.chain(filter);
  }

  @Override
  public Partitions rewritten(RowFilter filter) {
    return new Remote(rows.rewritten(filter));
  }

  @Override
  public Partitions redistributed(Routing routing) {
    return new Remote(rows.redistributed(routing));
  }

  @Override
  public Partitions sample(RowFilter filter) {
    return new Remote(rows.sample(filter));
  }

  @Override
  public Partitions joined(int[] firsts) {
    return new Remote(rows.joined(firsts));
  }

  @Override
  public Partitions dealt(BlockDeal deal) {
    return new Remote(rows.dealt(deal));
  }

  @Override
  public Partitions collected() {
    return rows;
  }

  @Override
  public boolean isRemote() {
    return true;
  }

  @Override
  public <T extends Serializable> Iterable<T> keep(BlockFunction<T> function) {
    return Lists.map(
        Blocks.listOf(MemoryPartitions.copyOf(rows, RowFilter.NONE).blocks()), function);
  }
}
