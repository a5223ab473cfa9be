/** Mixed work on a cluster that is broken at random, and a check of all that its clients saw. */
package dev.boardwire.bench.faults;
