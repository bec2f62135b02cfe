package wire

import (
	"time"

	"portico/models"
)

// Developer is an account of any role.
type Developer struct {
	ID           string      `json:"id"`
	DeveloperID  string      `json:"developer_id"`
	Email        string      `json:"email" doc:"Empty on an account that was made from a developer_id alone."`
	Name         string      `json:"name"`
	Role         models.Role `json:"role"`
	Disabled     bool        `json:"disabled"`
	Verified     bool        `json:"verified"`
	Waiting      bool        `json:"waiting" doc:"The sign-up waits for an admin."`
	SecondFactor bool        `json:"second_factor" doc:"The account has one."`
	SSO          bool        `json:"sso" doc:"It is tied to an identity at the identity provider."`
	LastActiveAt *time.Time  `json:"last_active_at" doc:"To within 10 minutes."`
	CreatedAt    time.Time   `json:"created_at"`
	UpdatedAt    time.Time   `json:"updated_at"`
}

func NewDeveloper(a models.Account) Developer {
	return Developer{
		ID: a.ID, DeveloperID: a.ID, Email: a.Email, Name: a.Name, Role: a.Role, CreatedAt: a.CreatedAt, UpdatedAt: a.UpdatedAt,
		LastActiveAt: a.LastActiveAt,
		Disabled:     a.Disabled, Verified: a.Verified, Waiting: a.Waiting, SecondFactor: a.HasSecondFactor, SSO: a.SSOSubject != nil,
	}
}

// SignIn is a browser that is signed in.
type SignIn struct {
	ID         string     `json:"id"`
	Address    string     `json:"address" doc:"From where it signed in."`
	UserAgent  string     `json:"user_agent"`
	SSO        bool       `json:"sso"`
	CreatedAt  time.Time  `json:"created_at"`
	LastSeenAt *time.Time `json:"last_seen_at" doc:"To within 10 minutes."`
	ExpiresAt  time.Time  `json:"expires_at"`
}

func NewSignIn(s models.SignIn) SignIn {
	return SignIn{
		ID: s.ID, Address: s.Address, UserAgent: s.UserAgent, SSO: s.IDToken != nil,
		CreatedAt: s.StartedAt(), LastSeenAt: s.LastSeenAt, ExpiresAt: s.ExpiresAt,
	}
}

// Token opens the API as its account.
type Token struct {
	ID         string     `json:"id"`
	Name       string     `json:"name"`
	Token      string     `json:"token,omitempty" doc:"Only on create."`
	LastUsedAt *time.Time `json:"last_used_at"`
	CreatedAt  time.Time  `json:"created_at"`
}

func NewToken(t models.APIToken) Token {
	return Token{ID: t.ID, Name: t.Name, LastUsedAt: t.LastUsedAt, CreatedAt: t.CreatedAt}
}

// Team owns applications and products.
type Team struct {
	ID        string    `json:"id"`
	Name      string    `json:"name"`
	Personal  bool      `json:"personal"`
	SSOGroup  string    `json:"sso_group"`
	CreatedAt time.Time `json:"created_at"`
}

func NewTeam(t models.Team) Team {
	return Team{ID: t.ID, Name: t.Name, Personal: t.PersonalOf != nil, SSOGroup: t.SSOGroup, CreatedAt: t.CreatedAt}
}

// Member is an account in a team, or an address invited to it.
type Member struct {
	ID            string          `json:"id" doc:"The account's id, or the invitation's."`
	Email         string          `json:"email"`
	Name          string          `json:"name"`
	Role          models.TeamRole `json:"role"`
	Invited       bool            `json:"invited"`
	InvitationURL string          `json:"invitation_url,omitempty" doc:"Only when the invitation is made."`
	MailHeldBack  bool            `json:"mail_held_back,omitempty" doc:"No mail was sent, because the address has had five about teams within a day."`
	CreatedAt     time.Time       `json:"created_at"`
}

func NewMember(m models.Member) Member {
	return Member{ID: m.AccountID, Email: m.Account.Email, Name: m.Account.Name, Role: m.Role, CreatedAt: m.CreatedAt}
}

func NewInvited(i models.Invitation) Member {
	return Member{ID: i.ID, Email: i.Email, Role: i.Role, Invited: true, CreatedAt: i.CreatedAt}
}
