package proxfit.internal.scoring;

import java.io.Serializable;
import java.util.function.ToDoubleFunction;

/**
 * The prediction that follows from a row's scores: a class's number, or a value on the label's
 * scale.
 */
public interface Decision extends ToDoubleFunction<double[]>, Serializable {}
