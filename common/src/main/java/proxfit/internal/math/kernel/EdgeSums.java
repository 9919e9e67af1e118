package proxfit.internal.math.kernel;

import java.io.Serializable;
import java.util.function.IntUnaryOperator;

/** A graph's edges, each once. Beyond a bound it keeps a share of them, which their ends choose. */
public final class EdgeSums implements Star.Edges, Serializable {
  private final long most;
  private KeyedSums sums = new KeyedSums(1);

  /** How often the share has been halved. */
  private int halvings;

  public EdgeSums(long most) {
    this.most = most;
  }

  @Override
  public void add(int one, int other, double weight) {
    add((long) Math.min(one, other) << Integer.SIZE | Math.max(one, other), weight);
  }

  private void add(long ends, double weight) {
    if (halvings == 0 || Long.numberOfLeadingZeros(Seeds.mix(3, ends)) >= halvings) {
      int at = sums.placeOf(ends);
      sums.values()[at] += weight;
      if (sums.size() > most) {
        thin(halvings + 1);
      }
    }
  }

  private void thin(int times) {
    KeyedSums all = sums;
    sums = new KeyedSums(1);
    halvings = times;
    addAll(all);
  }

  private void addAll(KeyedSums edges) {
    for (int e = 0; e < edges.size(); e++) {
      add(edges.key(e), edges.values()[e]);
    }
  }

  /** Reuses this one. */
  public EdgeSums merge(EdgeSums other) {
    if (other.halvings > halvings) {
      thin(other.halvings);
    }
    addAll(other.sums);
    return this;
  }

  public boolean isWhole() {
    return halvings == 0;
  }

  /** With its vertices numbered anew. */
  public Laplacian laplacian(int vertices, IntUnaryOperator number) {
    int[] ends =
        Vec.indices(
            2 * sums.size(),
            e -> number.applyAsInt((int) (sums.key(e / 2) >> (e % 2 * Integer.SIZE))));
    return new Laplacian(
        vertices, ends, Vec.generate(sums.size(), e -> Math.scalb(sums.values()[e], halvings)));
  }
}
