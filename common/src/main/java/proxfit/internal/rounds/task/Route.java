package proxfit.internal.rounds.task;

import java.util.Locale;

/** The legs of a fit's route. summary.json lists those that it took, in this order. */
public enum Route {
  // Where the rows are.
  DRIVER,
  EXECUTORS,
  // Who takes the steps, if it is not the default method on linear scores.
  RECURRENCE,
  CORRECTED_STEPS,
  COMPOSITE,
  // What surrounds the descents.
  STRENGTHS,
  PATH,
  MODELLED_SIZES,
  MODELLED_PENALTIES,
  CONCAVE,
  BAND_SEARCH,
  SUBSET_SEARCH,
  MODEL_SEARCH,
  THRESHOLDING,
  LOW_RANK,
  WORKING_SET,
  FIRST_PHASE,
  DESCENT,
  // What takes absorbed effects or instruments out.
  ABSORBED,
  LOCAL_FACTOR,
  SHUFFLE_BY_LEVEL,
  LAPLACIAN,

  // The model of the curvature.
  FULL_MATRIX,
  SPARSE_MATRIX,
  KRONECKER,
  SKETCH,
  BLOCKS,
  DIAGONAL,
  // What minimises that model with the regulariser.
  LINEAR_SOLVE,
  ACTIVE_SET,
  BALL_SEARCH,
  INTERIOR_STEP,
  SPLITTING,
  FACE_SEARCH,
  GRADIENT_STEPS,
  // What resolves a kink, or steps on single rows.
  ENVELOPES,
  SIMPLEX,
  INTERIOR_POINT,
  DUAL_ASCENT,
  EXECUTOR_ASCENT,
  // What follows the solver.
  REFIT,
  MATRIX_ERRORS,
  ITERATIVE_ERRORS,
  BOOTSTRAP,
  MODELLED_REPLICATES,
  // The chosen way gave up, and a slower one took over.
  FALLBACK_FROM_BALL_SEARCH,
  FALLBACK_FROM_WORKING_SET,
  FALLBACK_FROM_MODELLED_PENALTIES,
  FALLBACK_FROM_MODELLED_REPLICATES,
  FALLBACK_FROM_SIMPLEX,
  FALLBACK_FROM_FINISH,
  FALLBACK_FROM_DUAL_ASCENT;

  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
