/**
 * The papers' methods over partitions: their options, corrected and published steps, and stopping.
 */
@NullMarked
package proxfit.internal.solver.named;

import org.jspecify.annotations.NullMarked;
