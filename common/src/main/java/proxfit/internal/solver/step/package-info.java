/**
 * The papers' steps. Each minimises a model of a minibatch's loss, plus the regulariser, plus ‖y −
 * x‖² / (2 α).
 */
@NullMarked
package proxfit.internal.solver.step;

import org.jspecify.annotations.NullMarked;
