/** The papers' methods over partitions: synchronous steps, local steps and their stopping rule. */
@NullMarked
package proxfit.internal.solver.named;

import org.jspecify.annotations.NullMarked;
