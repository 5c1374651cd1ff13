// Package audit measures the privacy of any table or item sets, and knows
// nothing of how they were made.
//
// Labels match only when they are equal: * is no wildcard, a blank is a value,
// and the class of all stars counts like any other.
package audit
