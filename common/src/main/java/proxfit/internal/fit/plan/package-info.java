/**
 * A fit's settings, checked and resolved once. No package but the entry points reads their text.
 */
@NullMarked
package proxfit.internal.fit.plan;

import org.jspecify.annotations.NullMarked;
