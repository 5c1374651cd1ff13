// Package attack tries to learn about people from a release, knowing their quasi-identifiers.
//
// Every attack treats a member and a person of the control alike. It may use how common each value is among
// both together, but never who is a member. So a release that owes nothing to its members scores the same on both.
//
// Each figure is the best of several attacks. The people are attacked in rounds, and each round is scored with
// the attack that did best on the people of the earlier ones. So trying many attacks inflates neither the figure
// nor its certainty. Cross-validation would not do: its folds choose for each other, and its intervals are too narrow.
package attack
