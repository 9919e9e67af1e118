/** Contrasts, joint tests and marginal effects of a fitted or a saved model. */
@NullMarked
package proxfit.internal.model.question;

import org.jspecify.annotations.NullMarked;
