// Package publish is the safe way from a file about people to a release, and the front door of the library.
//
// [Inspect] reads a source and suggests plans. A [Plan] gives each column a role, and states the rules, the
// key and the requirements. [Plan.Review] lists the doubts: whatever would undo k, such as an id that repeats
// or a published column that gives a blurred one away. Each has its fixes, which [Plan.Apply] carries out.
// [Plan.Release] reviews again, judges what it has written, and names the file only if no doubt is open.
//
// The doubts come from the structure, content and names of the columns. They are guesses: a release without
// any is safe under the assumption that its review states, and somebody who knows the data should still read it.
package publish
