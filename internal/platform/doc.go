// Package platform groups what the use cases stand on. None of it decides who has access.
package platform
