/** What a model remembers of its rows, and the proximal step that adds more. */
@NullMarked
package proxfit.internal.fit.history;

import org.jspecify.annotations.NullMarked;
