/** What follows a linear fit: aliased terms, an exact refit, and standard errors. */
@NullMarked
package proxfit.internal.fit.inference;

import org.jspecify.annotations.NullMarked;
