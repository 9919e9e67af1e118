/** Public API: estimators and models for Spark ML pipelines. */
@NullMarked
package proxfit.ml;

import org.jspecify.annotations.NullMarked;
