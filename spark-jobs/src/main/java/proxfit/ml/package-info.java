/**
 * Public API: estimators and models for Spark ML pipelines.
 *
 * @serial exclude
 */
@NullMarked
package proxfit.ml;

import org.jspecify.annotations.NullMarked;
