/** Reading tables from files and catalogs, and writing results whole or not at all. */
@NullMarked
package proxfit.internal.io;

import org.jspecify.annotations.NullMarked;
