package value

import "strings"

// WithoutTrailingZeros shortens a text that ends like a decimal number, such as 4.50 or 4.0.
func WithoutTrailingZeros(text string) string {
	short := strings.TrimRight(text, "0")
	if len(short) == len(text) || !strings.HasSuffix(strings.TrimRight(short, "0123456789"), ".") {
		return text
	}
	return strings.TrimSuffix(short, ".")
}
