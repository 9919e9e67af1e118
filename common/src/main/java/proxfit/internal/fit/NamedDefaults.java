package proxfit.internal.fit;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.solver.named.GeometryChoice;
import proxfit.internal.solver.named.NamedMethod;
import proxfit.internal.solver.named.Steps;
import proxfit.internal.solver.step.CompositeBatch;
import proxfit.internal.solver.step.LossModel;
import proxfit.internal.solver.step.Minibatch;
import proxfit.internal.solver.step.Recurrence;

/** Decides what the plan of a named method leaves to the table. */
final class NamedDefaults {
  /** Rows enough for the matrix kernels, and few enough that an exact step stays cheap. */
  private static final int BATCH_SIZE = 48;

  /** A network's step solves nothing, so it can afford more. */
  private static final int STOCHASTIC_BATCH_SIZE = 128;

  /** Of the curvature: rho only grows, so it starts low. */
  private static final double FIRST_RHO = 0.02;

  /** Partitions are averaged this often in a pass, unless that leaves them very few steps. */
  private static final double ROUNDS_PER_PASS = 8;

  /** Trained weights have only this share of their size to go. Longer steps undo their training. */
  private static final double PRETRAINED_SHARE = 0.03;

  private NamedDefaults() {}

  static NamedMethod.Pace pace(FitTable table, Steps steps, double[] start) {
    Rows rows = table.problem.rows();
    boolean stochastic = table.plan.objective().has(ProblemKind.Trait.STOCHASTIC);
    boolean oneRow =
        steps.solvesForTheLoss()
            && !steps.averagesCandidates()
            && (!table.problem.predictor().isLinear()
                || steps.geometry().kind() != GeometryChoice.Kind.EUCLIDEAN);
    int usualBatch =
        oneRow
            ? 1
            : table.plan.objective().has(ProblemKind.Trait.IMAGES)
                ? Steps.IMAGES_IN_STEP
                : stochastic ? STOCHASTIC_BATCH_SIZE : BATCH_SIZE;
    int batchSize = (int) Math.min(steps.batchSize().orElse(usualBatch), rows.count());
    Supplier<Double> usualScale =
        () ->
            !steps.proximalDistance()
                ? stepSize(table, start, batchSize)
                : stochastic
                    ? 1 / stepSize(table, start, batchSize)
                    : FIRST_RHO * stiffness(table, start, batchSize);
    double scale = steps.scale().orElseGet(usualScale);
    long batches = rows.count() / rows.partitions().count() / batchSize;
    // Networks that train apart gain little from being averaged: eight took over twice the passes
    // of one.
    boolean local =
        !stochastic
            && rows.partitions().isRemote()
            && rows.partitions().count() > 1
            && batches >= 1
            && batchSize <= rows.driverRows()
            && steps.order() != Steps.Order.CYCLIC;
    // Far from the optimum, all partitions would make the same progress, at one partition's pace.
    boolean burnsIn = local && steps.localSteps().isEmpty() && !steps.averagesCandidates();
    long burnInRows =
        Math.min(10L * table.problem.size(), Math.min(rows.count() / 8, 4 * rows.driverRows()));
    int usualSteps = local ? (int) Vec.clip(batches / ROUNDS_PER_PASS, 16, 1e6) : 1;
    int burnIn = steps.burnIn().orElse(burnsIn ? (int) (burnInRows / batchSize) : 0);
    return new NamedMethod.Pace(
        scale, batchSize, steps.localSteps().orElse(usualSteps), burnIn, table.tolerance);
  }

  static FitSettings recorded(FitSettings used, Steps steps, NamedMethod.Pace pace) {
    return (steps.proximalDistance() ? used : used.with(Setting.DECAY, steps.decay()))
        .with(steps.proximalDistance() ? Setting.RHO : Setting.STEP, pace.scale())
        .with(Setting.BATCH_SIZE, pace.batchSize())
        .with(Setting.LOCAL_STEPS, pace.localSteps())
        .with(Setting.BURN_IN, pace.burnIn());
  }

  private static double stepSize(FitTable table, double[] start, int batchSize) {
    Recurrence.Adaptation adaptation = table.plan.steps().orElseThrow().adaptation();
    if (adaptation == Recurrence.Adaptation.NONE) {
      return 1 / stiffness(table, start, batchSize);
    }
    // An adaptive step size is a distance: how far each coordinate moves at first.
    double startSize = Math.sqrt(Vec.dot(start, start) / start.length);
    double distance =
        !table.problem.predictor().isConvex() && startSize > 0
            ? startSize
            : Math.sqrt(
                table.nullModel.objective() / table.nullModel.curvature() / squaredNorm(table));
    double left = table.plan.pretrained().isPresent() ? PRETRAINED_SHARE * distance : distance;
    return adaptation == Recurrence.Adaptation.ADAM ? left / 30 : left;
  }

  private static double squaredNorm(FitTable table) {
    return Vec.sum(table.meanSquares) > 0 ? Vec.sum(table.meanSquares) : 1;
  }

  /** About the curvature that a step has to fear. */
  private static double stiffness(FitTable table, double[] start, int batchSize) {
    LossModel model = table.plan.steps().orElseThrow().model();
    boolean overshoots = model instanceof LossModel.Tangent || model instanceof LossModel.Bundle;
    if (!table.problem.predictor().isLinear()) {
      // The inverse of the step that would take a typical minibatch's tangent to zero.
      CompositeBatch sample = table.sampleBatch();
      int size = Math.min(batchSize, sample.rows().rows());
      List<Minibatch.Tangent> tangents = new ArrayList<>();
      double share = sample.rowShare() * sample.rows().rows() / size;
      for (int b = 0; b < Math.min(32, sample.rows().rows() / size); b++) {
        Block rows = sample.rows().view(IntStream.range(b * size, (b + 1) * size).toArray());
        tangents.add(
            new CompositeBatch(rows, sample.predictor(), sample.loss(), share).tangent(start));
      }
      double stiffness =
          tangents.stream()
                  .mapToDouble(tangent -> Vec.dot(tangent.gradient(), tangent.gradient()))
                  .sum()
              / tangents.stream().mapToDouble(Minibatch.Tangent::value).sum();
      return stiffness > 0 && Double.isFinite(stiffness) ? stiffness / (overshoots ? 1 : 10) : 1;
    }
    double curvature = table.nullModel.curvature();
    // Only a step that can overshoot a smooth loss has to fear the sum of all curvatures.
    if (overshoots && table.problem.loss().isSmooth()) {
      return curvature * squaredNorm(table);
    }
    // Weighted by size, since a plain mean would count the countless columns that are nearly always
    // zero.
    return curvature
        * (Vec.sum(table.meanSquares) > 0
            ? Vec.dot(table.meanSquares, table.meanSquares) / squaredNorm(table)
            : 1);
  }
}
