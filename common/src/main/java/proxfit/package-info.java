/** Public API: the settings, result, progress and errors that every way of fitting shares. */
@NullMarked
package proxfit;

import org.jspecify.annotations.NullMarked;
