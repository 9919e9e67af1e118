package proxfit.internal.solver.subset;

import java.nio.IntBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.BandProgramme;
import proxfit.internal.objective.set.Banding;
import proxfit.internal.objective.set.LevelCosts;
import proxfit.internal.objective.set.Region;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Curvature;
import proxfit.internal.rounds.pass.Problem;

/**
 * Searches the partitions of some effects into bands. A dynamic programme proposes each effect's,
 * as if the others stood still, and a judge solves for all coefficients under it.
 */
final class BandMoves {
  /** Enough fresh starts for a handful of effects, where the judge is cheap. */
  private static final int KICKS = 40;

  /**
   * Of the mean curvature. The reference level's is known only by difference, which a rough model
   * may leave at nothing.
   */
  private static final double LEAST_CURVATURE = 0.01;

  /** A partition for each effect and output, and the best point under those. */
  record Face(List<int[]> bands, double[] point, double value, double[] gradient) {}

  /** Solves under some bands, from near a point. */
  interface Judge {
    /** Empty if the other constraints leave no point. */
    Optional<Face> solve(List<int[]> bands, double[] near);
  }

  private final Regularizer convex;
  private final Coordinates coordinates;
  private final List<Banding> effects;

  /** For each level's term, the curvature of its rows; for an intercept, that of all. */
  private final double[] weights;

  private final Judge judge;
  private final double negligible;
  private final Map<List<IntBuffer>, Optional<Face>> judged = new LinkedHashMap<>();
  private final int mostFaces;

  /** The problem is the convex one, and the curvature is times the stiffness. */
  BandMoves(
      Problem problem,
      List<Banding> effects,
      Curvature curvature,
      double stiffness,
      Judge judge,
      double negligible,
      int mostFaces) {
    convex = problem.regularizer();
    coordinates = problem.coordinates();
    this.effects = effects;
    weights = Vec.scale(stiffness, weightsOf(curvature));
    this.judge = judge;
    this.negligible = negligible;
    this.mostFaces = mostFaces;
  }

  /** A diagonal tells them only as far as all rows curve alike. */
  private double[] weightsOf(Curvature curvature) {
    double[] diagonal = curvature.diagonal();
    double[][] matrix = curvature.matrix().filter(any -> coordinates.intercept()).orElse(null);
    return Vec.generate(
        diagonal.length,
        i -> {
          int column = i % convex.stride();
          int intercept = i - column + convex.columns();
          if (i == intercept) {
            return diagonal[i];
          }
          double scale = convex.scales()[column];
          double share = coordinates.centers()[column];
          return matrix == null
              ? diagonal[i] * scale * scale / (share < 1 ? 1 - share : 1)
              : Math.max(0, scale * matrix[i][intercept] + share * diagonal[intercept])
                  + convex.ridgeAt(i) * scale * scale;
        });
  }

  /**
   * For each effect by itself, the best bands under a curvature that grows at this rate with the
   * score.
   */
  List<List<int[]>> beyondTheModel(Face at, double growth) {
    return Lists.generate(
        at.bands.size(),
        unit ->
            replaced(
                at,
                unit,
                programme(at, unit, !isBounded(unit), at.gradient, growth)
                    .bands(effect(unit).limit())));
  }

  private static List<int[]> replaced(Face from, int unit, int[] bands) {
    return Lists.generate(
        from.bands.size(), other -> other == unit ? bands : from.bands.get(other));
  }

  static List<IntBuffer> key(List<int[]> bands) {
    return Lists.map(bands, IntBuffer::wrap);
  }

  Optional<Face> face(List<int[]> bands, double[] near) {
    return judged.size() >= mostFaces
        ? judged.getOrDefault(key(bands), Optional.empty())
        : judged.computeIfAbsent(key(bands), fresh -> judge.solve(bands, near));
  }

  /** Those within the limits that have been judged, best first. */
  List<Face> faces() {
    return judged.values().stream()
        .flatMap(Optional::stream)
        .filter(this::isAllowed)
        .sorted(Comparator.comparingDouble(Face::value))
        .toList();
  }

  private boolean isAllowed(Face face) {
    return IntStream.range(0, face.bands.size())
        .allMatch(
            unit ->
                Arrays.stream(face.bands.get(unit)).allMatch(band -> band < effect(unit).limit()));
  }

  private Banding effect(int unit) {
    return effects.get(unit % effects.size());
  }

  private Optional<Face> with(Face from, int unit, int[] bands) {
    return face(replaced(from, unit, bands), from.point);
  }

  private Face better(Face best, Optional<Face> other) {
    return other.filter(own -> own.value < best.value - negligible).orElse(best);
  }

  /** From the bands that are nearest to the fit with none. */
  Face afterFreeing(Face from) {
    return better(
        from,
        face(Lists.map(from.bands, own -> Vec.indices(own.length)), from.point)
            .flatMap(
                free ->
                    face(
                        Lists.generate(
                            from.bands.size(),
                            unit -> nearest(free, unit).bands(effect(unit).limit())),
                        free.point)));
  }

  /** Until no effect's proposal is better. */
  Face sweep(Face from, int firstUnit) {
    Face best = from;
    for (int unit = firstUnit, idle = 0; idle < from.bands.size(); unit++) {
      Face before = best;
      int own = unit % from.bands.size();
      for (boolean floats : new boolean[] {true, false}) {
        best =
            better(
                best,
                with(
                    best,
                    own,
                    programme(best, own, floats, best.gradient, 0).bands(effect(own).limit())));
      }
      idle = best.value < before.value ? 0 : idle + 1;
    }
    return best;
  }

  /** Also with the moves that only pay once the other coefficients follow. */
  Face climb(Face from) {
    for (Face best = sweep(from, 0); ; best = sweep(best, 0)) {
      Face before = best;
      for (int unit = 0; unit < from.bands.size(); unit++) {
        int own = unit;
        best =
            better(
                best,
                with(best, own, Vec.indices(effect(own).terms().length))
                    .flatMap(
                        free -> with(free, own, nearest(free, own).bands(effect(own).limit()))));
        for (int[] bands : nudges(best, own)) {
          best = better(best, with(best, own, bands));
        }
      }
      if (!(best.value < before.value)) {
        return best;
      }
    }
  }

  /** Gives one effect at a time other cuts, by chance, and lets the rest adapt before it does. */
  void kick(Face from, SplittableRandom random) {
    Face best = from;
    for (int kick = 0; kick < KICKS && judged.size() < mostFaces; kick++) {
      int unit = kick % from.bands.size();
      int[] order = programme(best, unit, true, best.gradient, 0).order;
      int[] cuts =
          random
              .ints(Math.min(effect(unit).limit(), order.length) - 1L, 0, order.length)
              .sorted()
              .toArray();
      int[] labels = new int[order.length];
      IntStream.range(0, order.length)
          .forEach(
              k -> labels[order[k]] = (int) Arrays.stream(cuts).filter(cut -> cut < k).count());
      Face next =
          better(best, with(best, unit, Banding.numbered(labels)).map(own -> sweep(own, unit + 1)));
      best = next.value < best.value ? climb(next) : best;
    }
  }

  /** Each cut moved by one level, to either side. */
  private List<int[]> nudges(Face at, int unit) {
    int[] bands = at.bands.get(unit);
    int[] order = programme(at, unit, true, at.gradient, 0).order;
    List<int[]> nudges = new ArrayList<>();
    for (int k = 1; k < order.length && nudges.size() < 4L * effect(unit).limit(); k++) {
      for (int side = 0; side < 2 && bands[order[k]] != bands[order[k - 1]]; side++) {
        int[] moved = bands.clone();
        moved[order[k - side]] = bands[order[k - 1 + side]];
        nudges.add(Banding.numbered(moved));
      }
    }
    return nudges;
  }

  /** To an effect as it is. Its gradient is only what other constraints hold back. */
  BandProgramme nearest(Face at, int unit) {
    return programme(at, unit, !isBounded(unit), new double[at.point.length], 0);
  }

  /** Beyond what a shape does. */
  private boolean isBounded(int unit) {
    Region region = convex.regions().get(unit / effects.size());
    return Arrays.stream(effect(unit).terms())
        .anyMatch(
            j ->
                j >= 0
                    && DoubleStream.of(region.lower(j), region.upper(j))
                        .anyMatch(end -> end != 0 && Double.isFinite(end)));
  }

  /**
   * A level's rows are its own, so the curvature among levels is diagonal once the intercept is
   * theirs.
   *
   * @param floats whether the reference level moves too, which bounds and a lasso cannot follow
   */
  private BandProgramme programme(
      Face at, int unit, boolean floats, double[] gradient, double growth) {
    int first = unit / effects.size() * convex.stride();
    int intercept = first + convex.columns();
    Region region = convex.regions().get(unit / effects.size());
    int[] terms = effect(unit).terms();
    boolean free = floats && coordinates.intercept();
    double[] shares = Vec.gatherOrZero(coordinates.centers(), terms);
    double[] scales = Vec.gatherOrZero(convex.scales(), terms);
    double[] slopes =
        Vec.generate(
            terms.length,
            k ->
                terms[k] < 0
                    ? 0
                    : gradient[first + terms[k]] * scales[k] + shares[k] * gradient[intercept]);
    double ofReference = gradient[intercept] - Vec.sum(slopes);
    double[] own = Vec.generate(terms.length, k -> terms[k] < 0 ? 0 : weights[first + terms[k]]);
    double rest =
        Math.max(
            weights[intercept] - Vec.sum(own),
            LEAST_CURVATURE * (1 - Vec.sum(shares)) * weights[intercept]);
    double[] curvature = Vec.generate(terms.length, k -> terms[k] < 0 ? Math.max(0, rest) : own[k]);
    double[] values =
        Vec.generate(terms.length, k -> terms[k] < 0 ? 0 : at.point[first + terms[k]] / scales[k]);
    double[] pull =
        Vec.generate(
            terms.length, k -> terms[k] < 0 ? -ofReference : curvature[k] * values[k] - slopes[k]);
    LevelCosts costs =
        new LevelCosts(
            curvature,
            pull,
            Vec.generate(
                terms.length,
                k -> free || terms[k] < 0 ? 0 : convex.lassoAt(first + terms[k]) * scales[k]),
            Vec.generate(
                terms.length,
                k -> free ? Double.NEGATIVE_INFINITY : terms[k] < 0 ? 0 : region.lower(terms[k])),
            Vec.generate(
                terms.length,
                k -> free ? Double.POSITIVE_INFINITY : terms[k] < 0 ? 0 : region.upper(terms[k])),
            0);
    return new BandProgramme(
        growth == 0 ? costs : costs.growing(growth, values),
        effect(unit).ordered(),
        effect(unit).direction(region),
        effect(unit).limit());
  }
}
