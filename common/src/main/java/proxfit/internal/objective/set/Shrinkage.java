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
  /**
   * The form that a setting names, as a function of the terms. The columns are the categories with
   * an order.
   */
  static Function<TermNames, Shrinkage> parse(String text, List<String> ordered) {
    Spec spec = Spec.parse(text);
    Map<String, Supplier<Function<TermNames, Shrinkage>>> forms = new LinkedHashMap<>();
    forms.put("lasso", () -> terms -> Lasso.PLAIN);
    forms.put("group", () -> Groups::of);
    forms.put("fused", () -> terms -> Fused.of(terms, ordered));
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

  /**
   * For terms with these penalty factors and means, whose plain lasso costs so much in the data's
   * units.
   */
  default Shrinkage priced(double[] factors, double[] means, double[] costs, boolean standardises) {
    return this;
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
      int[] starts =
          IntStream.concat(firsts, IntStream.rangeClosed(terms.effects().length, terms.size()))
              .distinct()
              .toArray();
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
   * The fused lasso of Tibshirani and others (2005). The chains are in the data's units, and {@link
   * Regularizer} adds their value.
   *
   * @param units what each term's lasso would cost in those
   * @param alone 1 for each term that keeps its lasso, and 0 for those of a chain
   */
  record Fused(List<Chain> chains, double[] units, double[] alone) implements Shrinkage {
    /** Its prices are yet to be given. */
    static Shrinkage of(TermNames terms, List<String> ordered) {
      List<Chain> chains =
          Lists.map(
              terms.orderedLevels(ordered), own -> new Chain(own, new double[own.length - 1]));
      double[] alone = Vec.filled(terms.size(), 1);
      chains.stream()
          .flatMapToInt(chain -> Arrays.stream(chain.terms()))
          .filter(j -> j >= 0)
          .forEach(j -> alone[j] = 0);
      return chains.isEmpty() ? Lasso.PLAIN : new Fused(chains, new double[0], alone);
    }

    /**
     * A difference is the coefficient of a step, and so is standardised as the indicator of all
     * later levels. It takes the lesser factor of its two terms.
     */
    @Override
    public Shrinkage priced(
        double[] factors, double[] means, double[] costs, boolean standardises) {
      Function<Chain, Chain> price =
          chain -> {
            int[] terms = chain.terms();
            double[] shares = Vec.gatherOrZero(means, terms);
            double rest = 1 - Vec.sum(shares);
            Arrays.setAll(shares, k -> terms[k] < 0 ? rest : shares[k]);
            Arrays.parallelPrefix(shares, Double::sum);
            return new Chain(
                terms,
                Vec.generate(
                    terms.length - 1,
                    k ->
                        Arrays.stream(terms, k, k + 2)
                                .filter(j -> j >= 0)
                                .mapToDouble(j -> factors[j])
                                .min()
                                .orElseThrow()
                            * (standardises
                                ? Math.sqrt(Math.max(0, shares[k] * (1 - shares[k])))
                                : 1)));
          };
      return new Fused(
          Lists.where(Lists.map(chains, price), chain -> Vec.maxAbs(chain.prices()) > 0),
          costs,
          alone);
    }

    @Override
    public double share(int coordinate) {
      int column = coordinate % (alone.length + 1);
      return column < alone.length ? alone[column] : 0;
    }

    @Override
    public double value(double[] sizes, int first, double strength) {
      return strength * Vec.dot(alone, sizes);
    }

    @Override
    public double holding(double[] pulls) {
      double[] inUnits = Vec.generate(alone.length, j -> pulls[j] * units[j]);
      return chains.stream()
          .mapToDouble(chain -> chain.holding(inUnits))
          .reduce(Vec.maxAbs(alone.length, j -> alone[j] * pulls[j]), Math::max);
    }

    @Override
    public Shrinkage restrict(int[] columns, int[] coordinates) {
      Folding kept = Folding.keeping(columns, alone.length);
      return new Fused(
          Lists.map(chains, chain -> chain.folded(kept)),
          Vec.gather(units, columns),
          Vec.gather(alone, columns));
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
