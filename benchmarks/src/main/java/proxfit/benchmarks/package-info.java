/** Measurements of speed and memory. Run them with benchmarks/run. */
@NullMarked
package proxfit.benchmarks;

import org.jspecify.annotations.NullMarked;
