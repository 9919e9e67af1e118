package proxfit.internal.objective.set;

import java.io.Serializable;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoublePredicate;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Spec;

/** The part of a penalty that makes zeros: the lasso, or what stands in for it. */
public sealed interface Shrinkage extends Serializable {
  /** The form that a setting names, as a function of the terms. */
  static Function<TermNames, Shrinkage> parse(String text) {
    Spec spec = Spec.parse(text);
    Map<String, Supplier<Function<TermNames, Shrinkage>>> forms = new LinkedHashMap<>();
    forms.put("lasso", () -> terms -> Lasso.PLAIN);
    forms.put("group", () -> Groups::of);
    forms.put("mcp:G", () -> Concave.of(spec, 0));
    forms.put("scad:A", () -> Concave.of(spec, 1));
    return spec.lookUp("penalty", forms).get();
  }

  /** The share of the lasso that a coordinate bears alone, at zero. */
  default double share(int coordinate) {
    return 1;
  }

  /** Of one output's weighted sizes, whose first coordinate this is. */
  double value(double[] sizes, int first, double strength);

  /** The least strength that holds one output at zero against these pulls on its sizes. */
  default double holding(double[] pulls) {
    return Vec.maxAbs(pulls);
  }

  /** For these columns, which have these coordinates. */
  default Shrinkage restrict(int[] columns, int[] coordinates) {
    return this;
  }

  /** With a share for each coordinate; none if all are 1. */
  record Lasso(double[] shares) implements Shrinkage {
    static final Lasso PLAIN = new Lasso(new double[0]);

    @Override
    public double share(int coordinate) {
      return shares.length == 0 ? 1 : shares[coordinate];
    }

    @Override
    public double value(double[] sizes, int first, double strength) {
      double sum = 0;
      for (int j = 0; j < sizes.length; j++) {
        sum += share(first + j) * sizes[j];
      }
      return strength * sum;
    }

    @Override
    public Shrinkage restrict(int[] columns, int[] coordinates) {
      return shares.length == 0 ? this : new Lasso(Vec.gather(shares, coordinates));
    }
  }

  /**
   * The group lasso of Yuan and Lin (2006).
   *
   * @param starts each group's first column, and then the number of columns
   * @param roots the root of the number of terms that each has in the whole model
   */
  record Groups(int[] starts, double[] roots) implements Shrinkage {
    static Shrinkage of(TermNames terms) {
      IntStream firsts = terms.groups().stream().mapToInt(TermGroup::start);
      int[] starts = IntStream.concat(firsts, IntStream.of(terms.size())).distinct().toArray();
      return terms.groups().isEmpty() || starts.length == terms.size() + 1
          ? Lasso.PLAIN
          : new Groups(
              starts, Vec.generate(starts.length - 1, g -> Math.sqrt(starts[g + 1] - starts[g])));
    }

    @Override
    public double share(int coordinate) {
      return 0;
    }

    private double[] norms(double[] sizes) {
      return Vec.generate(
          roots.length,
          g ->
              Math.sqrt(
                  Kernels.ACTIVE.dot(
                      sizes, starts[g], sizes, starts[g], starts[g + 1] - starts[g])));
    }

    @Override
    public double value(double[] sizes, int first, double strength) {
      return strength * Vec.dot(roots, norms(sizes));
    }

    @Override
    public double holding(double[] pulls) {
      double[] norms = norms(pulls);
      return Vec.maxAbs(roots.length, g -> norms[g] / roots[g]);
    }

    @Override
    public Shrinkage restrict(int[] columns, int[] coordinates) {
      IntStream places = Arrays.stream(starts).map(start -> Arrays.binarySearch(columns, start));
      return new Groups(places.map(at -> at < 0 ? -at - 1 : at).toArray(), roots);
    }

    /** For a penalty with these weights on the coefficients. */
    List<GroupNorm> terms(IntToDoubleFunction weight) {
      return Lists.generate(
          roots.length,
          g ->
              new GroupNorm(
                  IntStream.range(starts[g], starts[g + 1]).toArray(),
                  Vec.generate(
                      starts[g + 1] - starts[g],
                      c -> roots[g] * weight.applyAsDouble(starts[g] + c))));
    }
  }

  /**
   * The lasso's slope up to a size of {@code knee} strengths, which then falls evenly to nothing at
   * {@code reach} strengths. The knee is 0 in Zhang's (2010) MCP, and 1 in Fan and Li's (2001)
   * SCAD.
   */
  record Concave(int knee, double reach) implements Shrinkage {
    private static Function<TermNames, Shrinkage> of(Spec spec, int knee) {
      DoublePredicate allowed = given -> given > knee + 1 && Double.isFinite(given);
      double reach = spec.number("a finite number above " + (knee + 1), allowed);
      return terms -> new Concave(knee, reach);
    }

    /** The share of the lasso's slope at a size. */
    public double slope(double size, double strength) {
      return Vec.clip((reach - size / strength) / (reach - knee), 0, 1);
    }

    @Override
    public double value(double[] sizes, int first, double strength) {
      DoubleUnaryOperator concave =
          size ->
              strength * size
                  - Math.pow(Math.max(0, size - knee * strength), 2) / (2 * (reach - knee));
      return Arrays.stream(sizes).map(size -> Math.min(size, reach * strength)).map(concave).sum();
    }
  }
}
