"""The params of every fit. docs/options.md explains them, and the JVM checks their values."""

from collections.abc import Callable
from typing import Any, TypedDict, TypeVar

from pyspark.ml.param import Param, Params, TypeConverters
from pyspark.ml.param.shared import HasWeightCol

Value = TypeVar("Value")
Owner = TypeVar("Owner", bound=Params)


def param(name: str, doc: str, converter: Callable[[Any], Value]) -> Param[Value]:
    return Param(Params._dummy(), name, doc, converter)


def getter(of: Param[Value]) -> Callable[[Params], Value]:
    def get(self: Params) -> Value:
        value: Value = self.getOrDefault(of.name)
        return value

    get.__doc__ = f"Gets {of.name}: {of.doc}."
    return get


def setter(of: Param[Value]) -> Callable[[Owner, Value], Owner]:
    def assign(self: Owner, value: Value) -> Owner:
        return self._set(**{of.name: value})

    assign.__doc__ = f"Sets {of.name}: {of.doc}."
    return assign


class Options(TypedDict, total=False):
    """The keyword arguments that every estimator takes."""

    labelCol: str
    predictionCol: str
    weightCol: str
    offsetCol: str
    foldCol: str

    # Generated from Setting by ParamSources: change those, not these lines.
    formula: str
    """the label and the terms, such as 'y ~ a*b + spline(x) + offset(log(t))'; '| firm'
    absorbs a column's effects, and '| x ~ z' gives instruments"""
    loss: str
    """squared, absolute, quantile:T[,T...], huber:D, logistic, probit, cloglog, hinge,
    squared-hinge, poisson, gamma, tweedie:P, negative-binomial[:THETA], softmax,
    multiclass-hinge, ordinal, cox or phase-retrieval; auto chooses from the label"""
    problem: str
    """linear, phase-retrieval, complex-phase-retrieval, covariance:RANK,
    blind-deconvolution:FIRST, matrix:RANK, network:WIDTH,..., resnet18[:WIDTH],
    vgg16[:WIDTH], dictionary:ATOMS,LASSO, halfspaces, balls or class:NAME"""
    pretrained: str
    """a local safetensors file of ResNet18's ImageNet weights, from which resnet18 starts"""
    frozen: bool
    """keep the pretrained layers as they are, and fit only the last one"""
    imageSize: int
    """the side in pixels to which a pretrained network's images are scaled"""
    cvar: float
    """minimise the mean of the losses above this quantile of them, instead of the mean of all"""
    regParam: float
    """strength of the penalty"""
    autoReg: bool
    """choose the strength of the penalty along a path"""
    elasticNetParam: float
    """share of the penalty that is lasso; the rest is ridge"""
    penalty: str
    """lasso, group, fused, mcp:G or scad:A: the form of the lasso part; any but lasso makes
    l1-ratio 1 unless that is given"""
    penaltyFactor: list[str]
    """COLUMN=X multiplies the weight of that column's terms in the penalty"""
    constraints: list[str]
    """sparse:K, sparse:auto, l2-ball:R, l1-ball:R, nonnegative, box:LO,HI, simplex, monotone,
    increasing:COLUMN, decreasing:COLUMN, convex:COLUMN, concave:COLUMN,
    bounds:COLUMN=LO,HI, linear:2*a+b<=1, steps:COLUMN=K, merge:COLUMN=K, parity:COLUMN=D,
    near:DIR=D, group-sparse:K:a,b;c,d or rank:R; several give their intersection, :a,b
    holds a set to those columns, and sparse:K:columns counts whole columns"""
    exempt: list[str]
    """columns that the penalty and sparse:K leave alone"""
    reference: list[str]
    """COLUMN=LEVEL, most-common or none: the level with no term; by default the first"""
    levels: list[str]
    """COLUMN=a,b,c gives the order of a column's levels"""
    poolRare: int
    """levels with fewer rows than this, and unseen ones, become one level"""
    trialsCol: str
    """the column of the trials among which the label counts successes"""
    frequencyCol: str
    """the column that tells how many rows each stands for, in the errors too"""
    eventCol: str
    """for the loss cox, the column that is 1 if the label is the time of an event, and 0 if of
    the last sight"""
    strataCol: str
    """for the loss cox, the column whose levels each have their own baseline hazard"""
    entryCol: str
    """for the loss cox, the column of the time after which a row is at risk"""
    fitIntercept: bool
    """fit a free intercept"""
    standardization: bool
    """weigh each column's penalty, and a named method's steps, by its standard deviation"""
    prove: bool
    """for least squares under sparse:K, also bound the best possible objective, by branch and
    bound"""
    numFolds: int
    """folds of the cross-validation along a path; by default 5, and none for ebic"""
    groupCol: str
    """the column, or the columns a,b, whose values each get a model of their own"""
    foldGroupCol: str
    """the column whose groups each stay within one fold"""
    foldTimeCol: str
    """the column of dates or numbers by which each fold is validated only on later rows"""
    select: str
    """min, 1se, ebic: how a path's point is chosen; by default min for reg and 1se for a size"""
    pathPoints: int
    """points of a path, all of which are then fitted; by default up to 50 penalties or 100
    sizes"""
    grid: list[str]
    """the penalties or sizes of a path, instead of its own"""
    inference: str
    """none, classical, sandwich, cluster, bootstrap[:B]: standard errors, tests and intervals;
    a bootstrap refits any linear model B times (200)"""
    clusterCol: str
    """inference cluster or bootstrap: the column whose groups are independent of each other,
    or two as a,b"""
    errorsFor: list[str]
    """in a model of over 2100 coefficients, the terms that get a standard error; by default
    the numeric columns"""
    confidence: float
    """the level of the intervals"""
    curvature: str
    """auto, keep, none: whether the model stores the curvature that an update needs; auto does
    if that is quick"""
    method: str
    """auto, spd, sgm, truncated, bundle, prox-point, prox-linear, adam: auto finds the
    optimum; the others are the papers' methods"""
    correction: str
    """none, gradient: whether a named method is the paper's recurrence, or corrects its steps
    to reach the optimum; by default none if a step option is given"""
    geometry: str
    """euclidean, adagrad, kl, p-norm:P, mahalanobis or mahalanobis:MATRIX: how a named method
    measures a step"""
    bundleLines: int
    """bundle: the tangents in its model"""
    convexify: bool
    """prox-point: add the quadratic that makes a weakly convex loss convex"""
    moreau: float
    """report the norm of the gradient of the Moreau envelope of this width"""
    step: float
    """A in the size A k^-B of step k; by default from the data's scale"""
    decay: float
    """B in the size A k^-B of step k; if not given, 0 with adagrad and adam"""
    rho: float
    """spd: R in the penalty R k^G of step k; by default from the data's scale"""
    rhoGrowth: float
    """spd: G in the penalty R k^G of step k"""
    batchSize: int
    """rows in one step; by default an eighth of a partition, or with correction none 48"""
    combine: str
    """model, candidates: one step on the minibatch's mean loss, or the mean of per-sample steps"""
    localSteps: int
    """steps that a partition takes between two broadcasts; 1 is fully synchronous"""
    burnIn: int
    """synchronous steps before the local ones; none if local-steps is given"""
    iterations: int
    """take exactly this many steps of a named method"""
    tol: float
    """stop at this relative gap (1e-7; with a kinked loss 1e-6, or 1e-5 beyond 2100
    coefficients or with a named method), or with correction none at this change of the
    objective (1e-3)"""
    maxIter: int
    """give up after this many passes over the rows"""
    order: str
    """shuffle, iid, cyclic: how minibatches are drawn"""
    iterate: str
    """last, average, step-weighted, strongly-convex, sampled: which point is returned"""
    engine: str
    """auto, driver, executors: driver collects the rows, executors keeps them distributed,
    auto collects small tables"""
    partitions: int
    """split the rows, in order, into this many partitions"""
    seed: int
    """seed of all randomness"""
    # End of the generated lines.


_DEFAULTS: dict[str, Any] = {
    # Generated from Setting by ParamSources: change those, not these lines.
    "loss": "auto",
    "problem": "linear",
    "frozen": False,
    "imageSize": 224,
    "regParam": 0.0,
    "autoReg": False,
    "elasticNetParam": 0.0,
    "penalty": "lasso",
    "penaltyFactor": [],
    "constraints": [],
    "exempt": [],
    "reference": [],
    "levels": [],
    "fitIntercept": True,
    "standardization": True,
    "prove": False,
    "grid": [],
    "inference": "none",
    "errorsFor": [],
    "confidence": 0.95,
    "curvature": "auto",
    "method": "auto",
    "geometry": "euclidean",
    "bundleLines": 2,
    "convexify": False,
    "decay": 0.6,
    "rhoGrowth": 1.0,
    "combine": "model",
    "order": "shuffle",
    "iterate": "last",
    "engine": "auto",
    "seed": 0,
    # End of the generated lines.
}


class ProxParams(HasWeightCol):
    """The params that estimators and models share."""

    def __init__(self, *java_model: Any) -> None:
        super().__init__(*java_model)
        self._setDefault(**_DEFAULTS)

    weightCol: Param[str] = param("weightCol", "the column of row weights", TypeConverters.toString)
    offsetCol: Param[str] = param(
        "offsetCol", "the column that is added to each row's score", TypeConverters.toString
    )
    foldCol: Param[str] = param(
        "foldCol", "the column of whole numbers that name each row's fold", TypeConverters.toString
    )
    getOffsetCol = getter(offsetCol)
    getFoldCol = getter(foldCol)

    # Generated from Setting by ParamSources: change those, not these lines.
    formula: Param[str] = param(
        "formula",
        "the label and the terms, such as 'y ~ a*b + spline(x) + offset(log(t))'; '| firm' "
        "absorbs a column's effects, and '| x ~ z' gives instruments",
        TypeConverters.toString,
    )
    getFormula = getter(formula)
    loss: Param[str] = param(
        "loss",
        "squared, absolute, quantile:T[,T...], huber:D, logistic, probit, cloglog, hinge, "
        "squared-hinge, poisson, gamma, tweedie:P, negative-binomial[:THETA], softmax, "
        "multiclass-hinge, ordinal, cox or phase-retrieval; auto chooses from the label",
        TypeConverters.toString,
    )
    getLoss = getter(loss)
    problem: Param[str] = param(
        "problem",
        "linear, phase-retrieval, complex-phase-retrieval, covariance:RANK, "
        "blind-deconvolution:FIRST, matrix:RANK, network:WIDTH,..., resnet18[:WIDTH], "
        "vgg16[:WIDTH], dictionary:ATOMS,LASSO, halfspaces, balls or class:NAME",
        TypeConverters.toString,
    )
    getProblem = getter(problem)
    pretrained: Param[str] = param(
        "pretrained",
        "a local safetensors file of ResNet18's ImageNet weights, from which resnet18 starts",
        TypeConverters.toString,
    )
    getPretrained = getter(pretrained)
    frozen: Param[bool] = param(
        "frozen",
        "keep the pretrained layers as they are, and fit only the last one",
        TypeConverters.toBoolean,
    )
    getFrozen = getter(frozen)
    imageSize: Param[int] = param(
        "imageSize",
        "the side in pixels to which a pretrained network's images are scaled",
        TypeConverters.toInt,
    )
    getImageSize = getter(imageSize)
    cvar: Param[float] = param(
        "cvar",
        "minimise the mean of the losses above this quantile of them, instead of the mean of all",
        TypeConverters.toFloat,
    )
    getCvar = getter(cvar)
    regParam: Param[float] = param("regParam", "strength of the penalty", TypeConverters.toFloat)
    getRegParam = getter(regParam)
    autoReg: Param[bool] = param(
        "autoReg", "choose the strength of the penalty along a path", TypeConverters.toBoolean
    )
    getAutoReg = getter(autoReg)
    elasticNetParam: Param[float] = param(
        "elasticNetParam",
        "share of the penalty that is lasso; the rest is ridge",
        TypeConverters.toFloat,
    )
    getElasticNetParam = getter(elasticNetParam)
    penalty: Param[str] = param(
        "penalty",
        "lasso, group, fused, mcp:G or scad:A: the form of the lasso part; any but lasso makes "
        "l1-ratio 1 unless that is given",
        TypeConverters.toString,
    )
    getPenalty = getter(penalty)
    penaltyFactor: Param[list[str]] = param(
        "penaltyFactor",
        "COLUMN=X multiplies the weight of that column's terms in the penalty",
        TypeConverters.toListString,
    )
    getPenaltyFactor = getter(penaltyFactor)
    constraints: Param[list[str]] = param(
        "constraints",
        "sparse:K, sparse:auto, l2-ball:R, l1-ball:R, nonnegative, box:LO,HI, simplex, monotone, "
        "increasing:COLUMN, decreasing:COLUMN, convex:COLUMN, concave:COLUMN, "
        "bounds:COLUMN=LO,HI, linear:2*a+b<=1, steps:COLUMN=K, merge:COLUMN=K, parity:COLUMN=D, "
        "near:DIR=D, group-sparse:K:a,b;c,d or rank:R; several give their intersection, :a,b "
        "holds a set to those columns, and sparse:K:columns counts whole columns",
        TypeConverters.toListString,
    )
    getConstraints = getter(constraints)
    exempt: Param[list[str]] = param(
        "exempt", "columns that the penalty and sparse:K leave alone", TypeConverters.toListString
    )
    getExempt = getter(exempt)
    reference: Param[list[str]] = param(
        "reference",
        "COLUMN=LEVEL, most-common or none: the level with no term; by default the first",
        TypeConverters.toListString,
    )
    getReference = getter(reference)
    levels: Param[list[str]] = param(
        "levels", "COLUMN=a,b,c gives the order of a column's levels", TypeConverters.toListString
    )
    getLevels = getter(levels)
    poolRare: Param[int] = param(
        "poolRare",
        "levels with fewer rows than this, and unseen ones, become one level",
        TypeConverters.toInt,
    )
    getPoolRare = getter(poolRare)
    trialsCol: Param[str] = param(
        "trialsCol",
        "the column of the trials among which the label counts successes",
        TypeConverters.toString,
    )
    getTrialsCol = getter(trialsCol)
    frequencyCol: Param[str] = param(
        "frequencyCol",
        "the column that tells how many rows each stands for, in the errors too",
        TypeConverters.toString,
    )
    getFrequencyCol = getter(frequencyCol)
    eventCol: Param[str] = param(
        "eventCol",
        "for the loss cox, the column that is 1 if the label is the time of an event, and 0 if of "
        "the last sight",
        TypeConverters.toString,
    )
    getEventCol = getter(eventCol)
    strataCol: Param[str] = param(
        "strataCol",
        "for the loss cox, the column whose levels each have their own baseline hazard",
        TypeConverters.toString,
    )
    getStrataCol = getter(strataCol)
    entryCol: Param[str] = param(
        "entryCol",
        "for the loss cox, the column of the time after which a row is at risk",
        TypeConverters.toString,
    )
    getEntryCol = getter(entryCol)
    fitIntercept: Param[bool] = param(
        "fitIntercept", "fit a free intercept", TypeConverters.toBoolean
    )
    getFitIntercept = getter(fitIntercept)
    standardization: Param[bool] = param(
        "standardization",
        "weigh each column's penalty, and a named method's steps, by its standard deviation",
        TypeConverters.toBoolean,
    )
    getStandardization = getter(standardization)
    prove: Param[bool] = param(
        "prove",
        "for least squares under sparse:K, also bound the best possible objective, by branch and "
        "bound",
        TypeConverters.toBoolean,
    )
    getProve = getter(prove)
    numFolds: Param[int] = param(
        "numFolds",
        "folds of the cross-validation along a path; by default 5, and none for ebic",
        TypeConverters.toInt,
    )
    getNumFolds = getter(numFolds)
    groupCol: Param[str] = param(
        "groupCol",
        "the column, or the columns a,b, whose values each get a model of their own",
        TypeConverters.toString,
    )
    getGroupCol = getter(groupCol)
    foldGroupCol: Param[str] = param(
        "foldGroupCol", "the column whose groups each stay within one fold", TypeConverters.toString
    )
    getFoldGroupCol = getter(foldGroupCol)
    foldTimeCol: Param[str] = param(
        "foldTimeCol",
        "the column of dates or numbers by which each fold is validated only on later rows",
        TypeConverters.toString,
    )
    getFoldTimeCol = getter(foldTimeCol)
    select: Param[str] = param(
        "select",
        "min, 1se, ebic: how a path's point is chosen; by default min for reg and 1se for a size",
        TypeConverters.toString,
    )
    getSelect = getter(select)
    pathPoints: Param[int] = param(
        "pathPoints",
        "points of a path, all of which are then fitted; by default up to 50 penalties or 100 "
        "sizes",
        TypeConverters.toInt,
    )
    getPathPoints = getter(pathPoints)
    grid: Param[list[str]] = param(
        "grid", "the penalties or sizes of a path, instead of its own", TypeConverters.toListString
    )
    getGrid = getter(grid)
    inference: Param[str] = param(
        "inference",
        "none, classical, sandwich, cluster, bootstrap[:B]: standard errors, tests and intervals; "
        "a bootstrap refits any linear model B times (200)",
        TypeConverters.toString,
    )
    getInference = getter(inference)
    clusterCol: Param[str] = param(
        "clusterCol",
        "inference cluster or bootstrap: the column whose groups are independent of each other, "
        "or two as a,b",
        TypeConverters.toString,
    )
    getClusterCol = getter(clusterCol)
    errorsFor: Param[list[str]] = param(
        "errorsFor",
        "in a model of over 2100 coefficients, the terms that get a standard error; by default "
        "the numeric columns",
        TypeConverters.toListString,
    )
    getErrorsFor = getter(errorsFor)
    confidence: Param[float] = param(
        "confidence", "the level of the intervals", TypeConverters.toFloat
    )
    getConfidence = getter(confidence)
    curvature: Param[str] = param(
        "curvature",
        "auto, keep, none: whether the model stores the curvature that an update needs; auto does "
        "if that is quick",
        TypeConverters.toString,
    )
    getCurvature = getter(curvature)
    method: Param[str] = param(
        "method",
        "auto, spd, sgm, truncated, bundle, prox-point, prox-linear, adam: auto finds the "
        "optimum; the others are the papers' methods",
        TypeConverters.toString,
    )
    getMethod = getter(method)
    correction: Param[str] = param(
        "correction",
        "none, gradient: whether a named method is the paper's recurrence, or corrects its steps "
        "to reach the optimum; by default none if a step option is given",
        TypeConverters.toString,
    )
    getCorrection = getter(correction)
    geometry: Param[str] = param(
        "geometry",
        "euclidean, adagrad, kl, p-norm:P, mahalanobis or mahalanobis:MATRIX: how a named method "
        "measures a step",
        TypeConverters.toString,
    )
    getGeometry = getter(geometry)
    bundleLines: Param[int] = param(
        "bundleLines", "bundle: the tangents in its model", TypeConverters.toInt
    )
    getBundleLines = getter(bundleLines)
    convexify: Param[bool] = param(
        "convexify",
        "prox-point: add the quadratic that makes a weakly convex loss convex",
        TypeConverters.toBoolean,
    )
    getConvexify = getter(convexify)
    moreau: Param[float] = param(
        "moreau",
        "report the norm of the gradient of the Moreau envelope of this width",
        TypeConverters.toFloat,
    )
    getMoreau = getter(moreau)
    step: Param[float] = param(
        "step",
        "A in the size A k^-B of step k; by default from the data's scale",
        TypeConverters.toFloat,
    )
    getStep = getter(step)
    decay: Param[float] = param(
        "decay",
        "B in the size A k^-B of step k; if not given, 0 with adagrad and adam",
        TypeConverters.toFloat,
    )
    getDecay = getter(decay)
    rho: Param[float] = param(
        "rho",
        "spd: R in the penalty R k^G of step k; by default from the data's scale",
        TypeConverters.toFloat,
    )
    getRho = getter(rho)
    rhoGrowth: Param[float] = param(
        "rhoGrowth", "spd: G in the penalty R k^G of step k", TypeConverters.toFloat
    )
    getRhoGrowth = getter(rhoGrowth)
    batchSize: Param[int] = param(
        "batchSize",
        "rows in one step; by default an eighth of a partition, or with correction none 48",
        TypeConverters.toInt,
    )
    getBatchSize = getter(batchSize)
    combine: Param[str] = param(
        "combine",
        "model, candidates: one step on the minibatch's mean loss, or the mean of per-sample steps",
        TypeConverters.toString,
    )
    getCombine = getter(combine)
    localSteps: Param[int] = param(
        "localSteps",
        "steps that a partition takes between two broadcasts; 1 is fully synchronous",
        TypeConverters.toInt,
    )
    getLocalSteps = getter(localSteps)
    burnIn: Param[int] = param(
        "burnIn",
        "synchronous steps before the local ones; none if local-steps is given",
        TypeConverters.toInt,
    )
    getBurnIn = getter(burnIn)
    iterations: Param[int] = param(
        "iterations", "take exactly this many steps of a named method", TypeConverters.toInt
    )
    getIterations = getter(iterations)
    tol: Param[float] = param(
        "tol",
        "stop at this relative gap (1e-7; with a kinked loss 1e-6, or 1e-5 beyond 2100 "
        "coefficients or with a named method), or with correction none at this change of the "
        "objective (1e-3)",
        TypeConverters.toFloat,
    )
    getTol = getter(tol)
    maxIter: Param[int] = param(
        "maxIter", "give up after this many passes over the rows", TypeConverters.toInt
    )
    getMaxIter = getter(maxIter)
    order: Param[str] = param(
        "order", "shuffle, iid, cyclic: how minibatches are drawn", TypeConverters.toString
    )
    getOrder = getter(order)
    iterate: Param[str] = param(
        "iterate",
        "last, average, step-weighted, strongly-convex, sampled: which point is returned",
        TypeConverters.toString,
    )
    getIterate = getter(iterate)
    engine: Param[str] = param(
        "engine",
        "auto, driver, executors: driver collects the rows, executors keeps them distributed, "
        "auto collects small tables",
        TypeConverters.toString,
    )
    getEngine = getter(engine)
    partitions: Param[int] = param(
        "partitions", "split the rows, in order, into this many partitions", TypeConverters.toInt
    )
    getPartitions = getter(partitions)
    seed: Param[int] = param("seed", "seed of all randomness", TypeConverters.toInt)
    getSeed = getter(seed)
    # End of the generated lines.


class ProxSetters(ProxParams):
    """The setters of an estimator."""

    setWeightCol = setter(ProxParams.weightCol)
    setOffsetCol = setter(ProxParams.offsetCol)
    setFoldCol = setter(ProxParams.foldCol)

    # Generated from Setting by ParamSources: change those, not these lines.
    setFormula = setter(ProxParams.formula)
    setLoss = setter(ProxParams.loss)
    setProblem = setter(ProxParams.problem)
    setPretrained = setter(ProxParams.pretrained)
    setFrozen = setter(ProxParams.frozen)
    setImageSize = setter(ProxParams.imageSize)
    setCvar = setter(ProxParams.cvar)
    setRegParam = setter(ProxParams.regParam)
    setAutoReg = setter(ProxParams.autoReg)
    setElasticNetParam = setter(ProxParams.elasticNetParam)
    setPenalty = setter(ProxParams.penalty)
    setPenaltyFactor = setter(ProxParams.penaltyFactor)
    setConstraints = setter(ProxParams.constraints)
    setExempt = setter(ProxParams.exempt)
    setReference = setter(ProxParams.reference)
    setLevels = setter(ProxParams.levels)
    setPoolRare = setter(ProxParams.poolRare)
    setTrialsCol = setter(ProxParams.trialsCol)
    setFrequencyCol = setter(ProxParams.frequencyCol)
    setEventCol = setter(ProxParams.eventCol)
    setStrataCol = setter(ProxParams.strataCol)
    setEntryCol = setter(ProxParams.entryCol)
    setFitIntercept = setter(ProxParams.fitIntercept)
    setStandardization = setter(ProxParams.standardization)
    setProve = setter(ProxParams.prove)
    setNumFolds = setter(ProxParams.numFolds)
    setGroupCol = setter(ProxParams.groupCol)
    setFoldGroupCol = setter(ProxParams.foldGroupCol)
    setFoldTimeCol = setter(ProxParams.foldTimeCol)
    setSelect = setter(ProxParams.select)
    setPathPoints = setter(ProxParams.pathPoints)
    setGrid = setter(ProxParams.grid)
    setInference = setter(ProxParams.inference)
    setClusterCol = setter(ProxParams.clusterCol)
    setErrorsFor = setter(ProxParams.errorsFor)
    setConfidence = setter(ProxParams.confidence)
    setCurvature = setter(ProxParams.curvature)
    setMethod = setter(ProxParams.method)
    setCorrection = setter(ProxParams.correction)
    setGeometry = setter(ProxParams.geometry)
    setBundleLines = setter(ProxParams.bundleLines)
    setConvexify = setter(ProxParams.convexify)
    setMoreau = setter(ProxParams.moreau)
    setStep = setter(ProxParams.step)
    setDecay = setter(ProxParams.decay)
    setRho = setter(ProxParams.rho)
    setRhoGrowth = setter(ProxParams.rhoGrowth)
    setBatchSize = setter(ProxParams.batchSize)
    setCombine = setter(ProxParams.combine)
    setLocalSteps = setter(ProxParams.localSteps)
    setBurnIn = setter(ProxParams.burnIn)
    setIterations = setter(ProxParams.iterations)
    setTol = setter(ProxParams.tol)
    setMaxIter = setter(ProxParams.maxIter)
    setOrder = setter(ProxParams.order)
    setIterate = setter(ProxParams.iterate)
    setEngine = setter(ProxParams.engine)
    setPartitions = setter(ProxParams.partitions)
    setSeed = setter(ProxParams.seed)
    # End of the generated lines.
