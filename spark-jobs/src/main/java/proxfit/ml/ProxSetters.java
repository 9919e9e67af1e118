package proxfit.ml;

import org.apache.spark.ml.param.Param;

/**
 * The setters of proxfit's estimators. Values are checked when a fit starts, before it reads any
 * rows.
 *
 * @param <T> the estimator
 */
public interface ProxSetters<T> extends ProxParams {
  /** This estimator. */
  T self();

  private <V> T assign(Param<V> param, V value) {
    set(param, value);
    return self();
  }

  // Generated from Setting by ParamSources: change those, not these lines.
  default T setFormula(String value) {
    return assign(formula(), value);
  }

  default T setLoss(String value) {
    return assign(loss(), value);
  }

  default T setProblem(String value) {
    return assign(problem(), value);
  }

  default T setPretrained(String value) {
    return assign(pretrained(), value);
  }

  default T setFrozen(boolean value) {
    return assign(frozen(), value);
  }

  default T setImageSize(int value) {
    return assign(imageSize(), value);
  }

  default T setCvar(double value) {
    return assign(cvar(), value);
  }

  default T setRegParam(double value) {
    return assign(regParam(), value);
  }

  default T setAutoReg(boolean value) {
    return assign(autoReg(), value);
  }

  default T setElasticNetParam(double value) {
    return assign(elasticNetParam(), value);
  }

  default T setPenalty(String value) {
    return assign(penalty(), value);
  }

  default T setPenaltyFactor(String[] value) {
    return assign(penaltyFactor(), value);
  }

  default T setConstraints(String[] value) {
    return assign(constraints(), value);
  }

  default T setExempt(String[] value) {
    return assign(exempt(), value);
  }

  default T setReference(String[] value) {
    return assign(reference(), value);
  }

  default T setLevels(String[] value) {
    return assign(levels(), value);
  }

  default T setPoolRare(int value) {
    return assign(poolRare(), value);
  }

  default T setTrialsCol(String value) {
    return assign(trialsCol(), value);
  }

  default T setFrequencyCol(String value) {
    return assign(frequencyCol(), value);
  }

  default T setEventCol(String value) {
    return assign(eventCol(), value);
  }

  default T setStrataCol(String value) {
    return assign(strataCol(), value);
  }

  default T setEntryCol(String value) {
    return assign(entryCol(), value);
  }

  default T setFitIntercept(boolean value) {
    return assign(fitIntercept(), value);
  }

  default T setStandardization(boolean value) {
    return assign(standardization(), value);
  }

  default T setProve(boolean value) {
    return assign(prove(), value);
  }

  default T setNumFolds(int value) {
    return assign(numFolds(), value);
  }

  default T setGroupCol(String value) {
    return assign(groupCol(), value);
  }

  default T setFoldGroupCol(String value) {
    return assign(foldGroupCol(), value);
  }

  default T setFoldTimeCol(String value) {
    return assign(foldTimeCol(), value);
  }

  default T setSelect(String value) {
    return assign(select(), value);
  }

  default T setPathPoints(int value) {
    return assign(pathPoints(), value);
  }

  default T setGrid(String[] value) {
    return assign(grid(), value);
  }

  default T setInference(String value) {
    return assign(inference(), value);
  }

  default T setClusterCol(String value) {
    return assign(clusterCol(), value);
  }

  default T setErrorsFor(String[] value) {
    return assign(errorsFor(), value);
  }

  default T setConfidence(double value) {
    return assign(confidence(), value);
  }

  default T setCurvature(String value) {
    return assign(curvature(), value);
  }

  default T setMethod(String value) {
    return assign(method(), value);
  }

  default T setCorrection(String value) {
    return assign(correction(), value);
  }

  default T setGeometry(String value) {
    return assign(geometry(), value);
  }

  default T setBundleLines(int value) {
    return assign(bundleLines(), value);
  }

  default T setConvexify(boolean value) {
    return assign(convexify(), value);
  }

  default T setMoreau(double value) {
    return assign(moreau(), value);
  }

  default T setStep(double value) {
    return assign(step(), value);
  }

  default T setDecay(double value) {
    return assign(decay(), value);
  }

  default T setRho(double value) {
    return assign(rho(), value);
  }

  default T setRhoGrowth(double value) {
    return assign(rhoGrowth(), value);
  }

  default T setBatchSize(int value) {
    return assign(batchSize(), value);
  }

  default T setCombine(String value) {
    return assign(combine(), value);
  }

  default T setLocalSteps(int value) {
    return assign(localSteps(), value);
  }

  default T setBurnIn(int value) {
    return assign(burnIn(), value);
  }

  default T setIterations(int value) {
    return assign(iterations(), value);
  }

  default T setTol(double value) {
    return assign(tol(), value);
  }

  default T setMaxIter(int value) {
    return assign(maxIter(), value);
  }

  default T setOrder(String value) {
    return assign(order(), value);
  }

  default T setIterate(String value) {
    return assign(iterate(), value);
  }

  default T setEngine(String value) {
    return assign(engine(), value);
  }

  default T setPartitions(int value) {
    return assign(partitions(), value);
  }

  default T setSeed(long value) {
    return assign(seed(), value);
  }

  // End of the generated lines.

  default T setFoldCol(String value) {
    return assign(foldCol(), value);
  }

  default T setWeightCol(String value) {
    return assign(weightCol(), value);
  }

  default T setOffsetCol(String value) {
    return assign(offsetCol(), value);
  }
}
