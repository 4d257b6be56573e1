package secretname

import "testing"

func TestIsWords(t *testing.T) {
	for _, text := range []string{
		"This field is required.", "is too short (minimum is 8 characters)", "can't be blank", "required",
		"The password_confirmation and the API key differ.", "Bitte überprüfen Sie dieses Feld.", "この項目は必須です。",
	} {
		if !IsWords(text) {
			t.Errorf("%q is not taken for words", text)
		}
	}
	for _, text := range []string{"", "hunter2", "123456", "correcthorsebatterystaple", "Bearer mF_9.B5f-4.1JqM", "aZkQ pLmW xYtR"} {
		if IsWords(text) {
			t.Errorf("%q is taken for words", text)
		}
	}
}
