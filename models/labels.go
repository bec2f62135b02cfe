package models

// Labels are a caller's own key-value pairs.
type Labels map[string]string

// LabelValues are the values in use, by key.
type LabelValues map[string][]string

const maxLabels = 50

// Clean returns the labels trimmed, never nil.
func (l Labels) Clean() (Labels, error) {
	if len(l) > maxLabels {
		return nil, Invalid("labels", "labels has more than the limit of %d entries.", maxLabels)
	}
	clean := Labels{}
	for key, value := range l {
		if err := FirstError(CleanName("labels", &key), CleanText("labels", &value, 256)); err != nil {
			return nil, err
		}
		clean[key] = value
	}
	return clean, nil
}
