package proxfit.internal.fit.setup;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.LongStream;
import proxfit.internal.design.terms.RowTags;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * The tables that a model has taken, so that a repeated job changes nothing.
 *
 * @param hashes of each one's rows
 * @param names the hash of each one's name, or 0
 */
public record Batches(long[] hashes, long[] names) implements Serializable {
  public static final Batches NONE = new Batches(new long[0], new long[0]);

  private static long known(Optional<String> name) {
    return name.map(own -> RowTags.lot(own, 1)).orElse(0L);
  }

  public Batches with(long hash, Optional<String> name) {
    return new Batches(
        LongStream.concat(Arrays.stream(hashes), LongStream.of(hash)).toArray(),
        LongStream.concat(Arrays.stream(names), LongStream.of(known(name))).toArray());
  }

  public int updates() {
    return hashes.length - 1;
  }

  /**
   * Why this table changes nothing; empty if it is new. Throws for other rows under a known name.
   */
  public Optional<String> repeat(long hash, Optional<String> name) {
    if (name.isEmpty()) {
      return Optional.of(
              "The model has taken the same rows before, in the columns that it uses, so nothing"
                  + " changed; if these are new ones, give the batch a name.")
          .filter(reason -> Arrays.stream(hashes).anyMatch(own -> own == hash));
    }
    int[] taken = Vec.indicesWhere(names.length, b -> names[b] == known(name));
    if (taken.length > 0 && hashes[taken[0]] != hash) {
      throw Faults.unusable(
          "The model has taken a batch named %s with other rows; give these another name.",
          Text.quote(name.get()));
    }
    Function<String, String> seen =
        own -> "The model has taken the batch " + Text.quote(own) + " before, so nothing changed.";
    return name.filter(own -> taken.length > 0).map(seen);
  }
}
