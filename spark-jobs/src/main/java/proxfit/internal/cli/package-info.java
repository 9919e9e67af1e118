/** The command line. */
@NullMarked
package proxfit.internal.cli;

import org.jspecify.annotations.NullMarked;
