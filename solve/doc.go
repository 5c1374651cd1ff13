// Package solve finds the k people who share the most attributes: the Maximum
// k-Subset Intersection problem (kMIS).
//
// Every solver returns a real group and a proven upper bound, however early it
// is stopped. The default, auto, is the one to use. The others are the methods
// of Costa, "Abordagens heurísticas e exatas para o problema da máxima
// interseção de k-subconjuntos" (UFC, 2021), called "the thesis" here.
package solve
