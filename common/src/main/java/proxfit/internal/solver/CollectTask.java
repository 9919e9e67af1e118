package proxfit.internal.solver;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.Map;
import java.util.TreeMap;
import proxfit.internal.data.Block;

/** Brings rows to the driver, by partition. */
public record CollectTask() implements Task<TreeMap<Integer, ArrayList<Block>>> {
  @Override
  @SuppressWarnings("NonApiType") // An answer's type has to be serialisable.
  public TreeMap<Integer, ArrayList<Block>> run(int partition, Iterator<Block> blocks) {
    ArrayList<Block> kept = new ArrayList<>();
    blocks.forEachRemaining(
        block -> {
          if (block.rows() > 0) {
            kept.add(block);
          }
        });
    return new TreeMap<>(Map.of(partition, kept));
  }

  @Override
  @SuppressWarnings("NonApiType")
  public TreeMap<Integer, ArrayList<Block>> merge(
      TreeMap<Integer, ArrayList<Block>> first, TreeMap<Integer, ArrayList<Block>> second) {
    first.putAll(second);
    return first;
  }

  /** A tree would not make the whole any smaller. */
  @Override
  public long answerBytes() {
    return 0;
  }
}
