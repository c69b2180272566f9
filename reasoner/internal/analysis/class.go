package analysis

// Class is subjects whom no side tells apart. The first stands for all.
type Class struct {
	*Subject
	Labels []string
}

// Classes divides every subject into classes, in the order of their first members.
func (a *Analysis) Classes() []*Class { return a.classesAmong(a.Users()) }

// classesAmong is classes for some of the named users, given in order, and all who are not named.
func (a *Analysis) classesAmong(users []string) []*Class {
	keys := make([][2]uint64, len(users))
	a.Parallel(len(users), func(i int) {
		for n, s := range a.Sides {
			keys[i][n] = s.classHash(users[i])
		}
	})
	var classes []*Class
	byKey := map[[2]uint64]*Class{}
	for i, user := range users {
		c := byKey[keys[i]]
		if c == nil {
			c = &Class{Subject: NamedSubject(user)}
			byKey[keys[i]] = c
			classes = append(classes, c)
		}
		c.Labels = append(c.Labels, user)
	}
	for _, s := range a.unnamedSubjects() {
		classes = append(classes, &Class{s, []string{s.Label}})
	}
	return classes
}
