package accounts

import (
	"context"

	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/models"
)

// Settings are the installation's rules for accounts.
type Settings struct {
	Signup       models.SignupMode        `json:"signup"`
	SecondFactor models.FactorRequirement `json:"second_factor" doc:"Who must have one: optional (nobody), staff or everyone."`
}

// SettingsInput changes the fields sent.
type SettingsInput struct {
	Signup       models.Opt[models.SignupMode]        `json:"signup"`
	SecondFactor models.Opt[models.FactorRequirement] `json:"second_factor" doc:"Who must have one: optional (nobody), staff or everyone."`
}

func loadSettings(db *gorm.DB) (Settings, error) {
	return store.One[Settings](db.Model(&models.Installation{}), "Installation")
}

// SignupMode is public: the sign-in page shows it.
func (s *Service) SignupMode(ctx context.Context) (models.SignupMode, error) {
	settings, err := loadSettings(s.store.Read(ctx))
	return settings.Signup, err
}

// Settings is for admins.
func (s *Service) Settings(ctx context.Context, actor models.Actor) (Settings, error) {
	if err := actor.NeedAdmin(); err != nil {
		return Settings{}, err
	}
	return loadSettings(s.store.Read(ctx))
}

// UpdateSettings is for admins.
func (s *Service) UpdateSettings(ctx context.Context, actor models.Actor, in SettingsInput) (Settings, error) {
	if err := actor.NeedAdmin(); err != nil {
		return Settings{}, err
	}
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (Settings, error) {
		before, err := loadSettings(tx.DB)
		if err != nil {
			return before, err
		}
		settings := before
		in.Signup.Apply(&settings.Signup)
		in.SecondFactor.Apply(&settings.SecondFactor)
		err = models.FirstError(
			models.CheckOneOf("signup", settings.Signup, models.SignupOpen, models.SignupApproval, models.SignupSSO, models.SignupClosed),
			models.CheckOneOf("second_factor", settings.SecondFactor, models.FactorOptional, models.FactorForStaff, models.FactorForEveryone))
		if err != nil || settings == before {
			return before, err
		}
		tx.Log("settings.update", "settings", "Settings", models.Diff(before, settings)...)
		return settings, tx.Model(&models.Installation{ID: 1}).Updates(models.Installation{Signup: settings.Signup, SecondFactor: settings.SecondFactor}).Error
	})
}
