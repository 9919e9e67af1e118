package proxfit.ml;

import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.LongParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.param.StringArrayParam;
import org.apache.spark.ml.param.shared.HasWeightCol;
import proxfit.Setting;

/**
 * The params that proxfit's estimators and models share. Each is a {@link Setting}, under MLlib's
 * name where MLlib has one.
 *
 * <p>A param whose default depends on the data has none here, so its getter throws until it is set.
 */
public interface ProxParams extends Params, HasWeightCol {
  // Spark compares params by owner and name, so each call may make a new one.

  // Generated from Setting by ParamSources: change those, not these lines.
  default Param<String> formula() {
    return new Param<>(this, "formula", Setting.FORMULA.description());
  }

  default String getFormula() {
    return getOrDefault(formula());
  }

  default Param<String> loss() {
    return new Param<>(this, "loss", Setting.LOSS.description());
  }

  default String getLoss() {
    return getOrDefault(loss());
  }

  default Param<String> problem() {
    return new Param<>(this, "problem", Setting.PROBLEM.description());
  }

  default String getProblem() {
    return getOrDefault(problem());
  }

  default Param<String> pretrained() {
    return new Param<>(this, "pretrained", Setting.PRETRAINED.description());
  }

  default String getPretrained() {
    return getOrDefault(pretrained());
  }

  default BooleanParam frozen() {
    return new BooleanParam(this, "frozen", Setting.FROZEN.description());
  }

  default boolean getFrozen() {
    return (Boolean) getOrDefault(frozen());
  }

  default IntParam imageSize() {
    return new IntParam(this, "imageSize", Setting.IMAGE_SIZE.description());
  }

  default int getImageSize() {
    return (Integer) getOrDefault(imageSize());
  }

  default DoubleParam cvar() {
    return new DoubleParam(this, "cvar", Setting.CVAR.description());
  }

  default double getCvar() {
    return (Double) getOrDefault(cvar());
  }

  default DoubleParam regParam() {
    return new DoubleParam(this, "regParam", Setting.REG.description());
  }

  default double getRegParam() {
    return (Double) getOrDefault(regParam());
  }

  default BooleanParam autoReg() {
    return new BooleanParam(this, "autoReg", Setting.AUTO_REG.description());
  }

  default boolean getAutoReg() {
    return (Boolean) getOrDefault(autoReg());
  }

  default DoubleParam elasticNetParam() {
    return new DoubleParam(this, "elasticNetParam", Setting.L1_RATIO.description());
  }

  default double getElasticNetParam() {
    return (Double) getOrDefault(elasticNetParam());
  }

  default Param<String> penalty() {
    return new Param<>(this, "penalty", Setting.PENALTY.description());
  }

  default String getPenalty() {
    return getOrDefault(penalty());
  }

  default StringArrayParam penaltyFactor() {
    return new StringArrayParam(this, "penaltyFactor", Setting.PENALTY_FACTOR.description());
  }

  default String[] getPenaltyFactor() {
    return getOrDefault(penaltyFactor());
  }

  default StringArrayParam constraints() {
    return new StringArrayParam(this, "constraints", Setting.CONSTRAINTS.description());
  }

  default String[] getConstraints() {
    return getOrDefault(constraints());
  }

  default StringArrayParam exempt() {
    return new StringArrayParam(this, "exempt", Setting.EXEMPT.description());
  }

  default String[] getExempt() {
    return getOrDefault(exempt());
  }

  default StringArrayParam reference() {
    return new StringArrayParam(this, "reference", Setting.REFERENCE.description());
  }

  default String[] getReference() {
    return getOrDefault(reference());
  }

  default StringArrayParam levels() {
    return new StringArrayParam(this, "levels", Setting.LEVELS.description());
  }

  default String[] getLevels() {
    return getOrDefault(levels());
  }

  default IntParam poolRare() {
    return new IntParam(this, "poolRare", Setting.POOL_RARE.description());
  }

  default int getPoolRare() {
    return (Integer) getOrDefault(poolRare());
  }

  default Param<String> trialsCol() {
    return new Param<>(this, "trialsCol", Setting.TRIALS.description());
  }

  default String getTrialsCol() {
    return getOrDefault(trialsCol());
  }

  default Param<String> frequencyCol() {
    return new Param<>(this, "frequencyCol", Setting.FREQUENCY.description());
  }

  default String getFrequencyCol() {
    return getOrDefault(frequencyCol());
  }

  default Param<String> eventCol() {
    return new Param<>(this, "eventCol", Setting.EVENT.description());
  }

  default String getEventCol() {
    return getOrDefault(eventCol());
  }

  default Param<String> strataCol() {
    return new Param<>(this, "strataCol", Setting.STRATA.description());
  }

  default String getStrataCol() {
    return getOrDefault(strataCol());
  }

  default Param<String> entryCol() {
    return new Param<>(this, "entryCol", Setting.ENTRY.description());
  }

  default String getEntryCol() {
    return getOrDefault(entryCol());
  }

  default BooleanParam fitIntercept() {
    return new BooleanParam(this, "fitIntercept", Setting.INTERCEPT.description());
  }

  default boolean getFitIntercept() {
    return (Boolean) getOrDefault(fitIntercept());
  }

  default BooleanParam standardization() {
    return new BooleanParam(this, "standardization", Setting.STANDARDIZE.description());
  }

  default boolean getStandardization() {
    return (Boolean) getOrDefault(standardization());
  }

  default BooleanParam prove() {
    return new BooleanParam(this, "prove", Setting.PROVE.description());
  }

  default boolean getProve() {
    return (Boolean) getOrDefault(prove());
  }

  default IntParam numFolds() {
    return new IntParam(this, "numFolds", Setting.FOLDS.description());
  }

  default int getNumFolds() {
    return (Integer) getOrDefault(numFolds());
  }

  default Param<String> groupCol() {
    return new Param<>(this, "groupCol", Setting.BY.description());
  }

  default String getGroupCol() {
    return getOrDefault(groupCol());
  }

  default Param<String> foldGroupCol() {
    return new Param<>(this, "foldGroupCol", Setting.FOLD_GROUP.description());
  }

  default String getFoldGroupCol() {
    return getOrDefault(foldGroupCol());
  }

  default Param<String> foldTimeCol() {
    return new Param<>(this, "foldTimeCol", Setting.FOLD_TIME.description());
  }

  default String getFoldTimeCol() {
    return getOrDefault(foldTimeCol());
  }

  default Param<String> select() {
    return new Param<>(this, "select", Setting.SELECT.description());
  }

  default String getSelect() {
    return getOrDefault(select());
  }

  default IntParam pathPoints() {
    return new IntParam(this, "pathPoints", Setting.PATH_POINTS.description());
  }

  default int getPathPoints() {
    return (Integer) getOrDefault(pathPoints());
  }

  default StringArrayParam grid() {
    return new StringArrayParam(this, "grid", Setting.GRID.description());
  }

  default String[] getGrid() {
    return getOrDefault(grid());
  }

  default Param<String> inference() {
    return new Param<>(this, "inference", Setting.INFERENCE.description());
  }

  default String getInference() {
    return getOrDefault(inference());
  }

  default Param<String> clusterCol() {
    return new Param<>(this, "clusterCol", Setting.CLUSTER.description());
  }

  default String getClusterCol() {
    return getOrDefault(clusterCol());
  }

  default StringArrayParam errorsFor() {
    return new StringArrayParam(this, "errorsFor", Setting.ERRORS_FOR.description());
  }

  default String[] getErrorsFor() {
    return getOrDefault(errorsFor());
  }

  default DoubleParam confidence() {
    return new DoubleParam(this, "confidence", Setting.CONFIDENCE.description());
  }

  default double getConfidence() {
    return (Double) getOrDefault(confidence());
  }

  default Param<String> curvature() {
    return new Param<>(this, "curvature", Setting.CURVATURE.description());
  }

  default String getCurvature() {
    return getOrDefault(curvature());
  }

  default Param<String> method() {
    return new Param<>(this, "method", Setting.METHOD.description());
  }

  default String getMethod() {
    return getOrDefault(method());
  }

  default Param<String> correction() {
    return new Param<>(this, "correction", Setting.CORRECTION.description());
  }

  default String getCorrection() {
    return getOrDefault(correction());
  }

  default Param<String> geometry() {
    return new Param<>(this, "geometry", Setting.GEOMETRY.description());
  }

  default String getGeometry() {
    return getOrDefault(geometry());
  }

  default IntParam bundleLines() {
    return new IntParam(this, "bundleLines", Setting.BUNDLE_LINES.description());
  }

  default int getBundleLines() {
    return (Integer) getOrDefault(bundleLines());
  }

  default BooleanParam convexify() {
    return new BooleanParam(this, "convexify", Setting.CONVEXIFY.description());
  }

  default boolean getConvexify() {
    return (Boolean) getOrDefault(convexify());
  }

  default DoubleParam moreau() {
    return new DoubleParam(this, "moreau", Setting.MOREAU.description());
  }

  default double getMoreau() {
    return (Double) getOrDefault(moreau());
  }

  default DoubleParam step() {
    return new DoubleParam(this, "step", Setting.STEP.description());
  }

  default double getStep() {
    return (Double) getOrDefault(step());
  }

  default DoubleParam decay() {
    return new DoubleParam(this, "decay", Setting.DECAY.description());
  }

  default double getDecay() {
    return (Double) getOrDefault(decay());
  }

  default DoubleParam rho() {
    return new DoubleParam(this, "rho", Setting.RHO.description());
  }

  default double getRho() {
    return (Double) getOrDefault(rho());
  }

  default DoubleParam rhoGrowth() {
    return new DoubleParam(this, "rhoGrowth", Setting.RHO_GROWTH.description());
  }

  default double getRhoGrowth() {
    return (Double) getOrDefault(rhoGrowth());
  }

  default IntParam batchSize() {
    return new IntParam(this, "batchSize", Setting.BATCH_SIZE.description());
  }

  default int getBatchSize() {
    return (Integer) getOrDefault(batchSize());
  }

  default Param<String> combine() {
    return new Param<>(this, "combine", Setting.COMBINE.description());
  }

  default String getCombine() {
    return getOrDefault(combine());
  }

  default IntParam localSteps() {
    return new IntParam(this, "localSteps", Setting.LOCAL_STEPS.description());
  }

  default int getLocalSteps() {
    return (Integer) getOrDefault(localSteps());
  }

  default IntParam burnIn() {
    return new IntParam(this, "burnIn", Setting.BURN_IN.description());
  }

  default int getBurnIn() {
    return (Integer) getOrDefault(burnIn());
  }

  default IntParam iterations() {
    return new IntParam(this, "iterations", Setting.ITERATIONS.description());
  }

  default int getIterations() {
    return (Integer) getOrDefault(iterations());
  }

  default DoubleParam tol() {
    return new DoubleParam(this, "tol", Setting.TOL.description());
  }

  default double getTol() {
    return (Double) getOrDefault(tol());
  }

  default IntParam maxIter() {
    return new IntParam(this, "maxIter", Setting.MAX_PASSES.description());
  }

  default int getMaxIter() {
    return (Integer) getOrDefault(maxIter());
  }

  default Param<String> order() {
    return new Param<>(this, "order", Setting.ORDER.description());
  }

  default String getOrder() {
    return getOrDefault(order());
  }

  default Param<String> iterate() {
    return new Param<>(this, "iterate", Setting.ITERATE.description());
  }

  default String getIterate() {
    return getOrDefault(iterate());
  }

  default Param<String> engine() {
    return new Param<>(this, "engine", Setting.ENGINE.description());
  }

  default String getEngine() {
    return getOrDefault(engine());
  }

  default IntParam partitions() {
    return new IntParam(this, "partitions", Setting.PARTITIONS.description());
  }

  default int getPartitions() {
    return (Integer) getOrDefault(partitions());
  }

  default LongParam seed() {
    return new LongParam(this, "seed", Setting.SEED.description());
  }

  default long getSeed() {
    return (Long) getOrDefault(seed());
  }

  // End of the generated lines.

  default Param<String> foldCol() {
    return new Param<>(
        this,
        "foldCol",
        "the column of whole numbers that name each row's fold; if unset, folds are seeded");
  }

  default String getFoldCol() {
    return getOrDefault(foldCol());
  }

  /** Scala's way of giving a trait its field, for which there is no use here. */
  @Override
  default void org$apache$spark$ml$param$shared$HasWeightCol$_setter_$weightCol_$eq(
      Param<String> unused) {}

  @Override
  default Param<String> weightCol() {
    return new Param<>(this, "weightCol", "the column of row weights; if unset, each is 1");
  }

  @Override
  default String getWeightCol() {
    return getOrDefault(weightCol());
  }

  default Param<String> offsetCol() {
    return new Param<>(
        this, "offsetCol", "the column that is added to each row's score; if unset, none");
  }

  default String getOffsetCol() {
    return getOrDefault(offsetCol());
  }
}
