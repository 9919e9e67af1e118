/** What is minimised: the loss, penalty and constraints that the settings describe. */
@NullMarked
package proxfit.internal.objective;

import org.jspecify.annotations.NullMarked;
