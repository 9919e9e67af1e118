package proxfit.internal.rounds.task;

import java.util.ArrayList;
import java.util.Map;
import java.util.TreeMap;
import proxfit.internal.math.block.Block;

/** Brings rows to the driver, by partition. */
public record CollectTask() implements Task.Streaming<TreeMap<Integer, ArrayList<Block>>> {
  @Override
  @SuppressWarnings("NonApiType") // An answer's type has to be serialisable.
  public Reader<TreeMap<Integer, ArrayList<Block>>> open(int partition) {
    ArrayList<Block> kept = new ArrayList<>();
    return Task.reader(
        block -> {
          if (block.rows() > 0) {
            kept.add(block);
          }
        },
        () -> new TreeMap<>(Map.of(partition, kept)));
  }

  @Override
  @SuppressWarnings("NonApiType")
  public TreeMap<Integer, ArrayList<Block>> merge(
      TreeMap<Integer, ArrayList<Block>> first, TreeMap<Integer, ArrayList<Block>> second) {
    first.putAll(second);
    return first;
  }

  @Override
  public String purpose() {
    return "rows for the driver";
  }

  @Override
  public long answerBytes() {
    return ROWS;
  }
}
